/** Low enough that one more event of any size keeps the batch within the auth server's limit of 1 MB. */
const BATCH_BYTES = 250_000;
const BUFFER_BYTES = 256 * 1024;
const OPENING = '{"events":[';
const MAX_CLOSING_BYTES = 100;
const MAX_SPARE_BUFFERS = 2;
const COMMA = 0x2c;

export interface Batch {
  body: Buffer;
  count: number;
}

/**
 * Builds the next batch of audit events as bytes, in reused buffers. An object that waits 200 ms for its batch would
 * survive V8's young-generation collections, and need a costly full one.
 */
export class BatchBuilder {
  count = 0;
  bytes = 0;
  #buffer: Buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  readonly #spareBuffers: Buffer[] = [];

  get isFull(): boolean {
    return this.bytes >= BATCH_BYTES;
  }

  add(json: string): void {
    if (this.count === 0) this.bytes = this.#buffer.write(OPENING);
    const maxBytes = this.bytes + 1 + 3 * json.length + MAX_CLOSING_BYTES;
    if (maxBytes > this.#buffer.length)
      this.#buffer = Buffer.concat([this.#buffer.subarray(0, this.bytes)], maxBytes + BUFFER_BYTES / 16);
    if (this.count++ > 0) this.#buffer[this.bytes++] = COMMA;
    this.bytes += this.#buffer.write(json, this.bytes);
  }

  /** Returns the finished batch, and starts a new one. */
  take(stream: string, batch: number): Batch {
    const end = this.bytes + this.#buffer.write(`],"stream":"${stream}","batch":${batch}}`, this.bytes);
    const taken = { body: this.#buffer.subarray(0, end), count: this.count };
    this.#buffer = this.#spareBuffers.pop() ?? Buffer.allocUnsafeSlow(BUFFER_BYTES);
    this.count = 0;
    this.bytes = 0;
    return taken;
  }

  /** Reuses the buffer of a batch that has been delivered. The batch must not be read again. */
  recycle({ body }: Batch): void {
    if (this.#spareBuffers.length < MAX_SPARE_BUFFERS) this.#spareBuffers.push(Buffer.from(body.buffer));
  }
}
