/** With one more event of any size, it is within the 1 MB that the auth server takes. */
const BATCH_BYTES = 250_000;
const ROOM_BYTES = 256 * 1024;
const [OPENING, MOST_CLOSING_BYTES] = ['{"events":[', 100];
const MOST_SPARES = 2;
const COMMA = 0x2c;

export interface Batch {
  body: Buffer;
  count: number;
}

/**
 * The events of the next batch. Whatever waits for a fifth of a second outlives V8's cheap collections, so they are kept
 * as bytes, in buffers that are used again.
 */
export class Draft {
  count = 0;
  bytes = 0;
  #room: Buffer = Buffer.allocUnsafeSlow(ROOM_BYTES);
  readonly #spares: Buffer[] = [];

  get isFull(): boolean {
    return this.bytes >= BATCH_BYTES;
  }

  add(json: string): void {
    if (this.count === 0) this.bytes = this.#room.write(OPENING);
    const most = this.bytes + 1 + 3 * json.length + MOST_CLOSING_BYTES;
    if (most > this.#room.length)
      this.#room = Buffer.concat([this.#room.subarray(0, this.bytes)], most + ROOM_BYTES / 16);
    if (this.count++ > 0) this.#room[this.bytes++] = COMMA;
    this.bytes += this.#room.write(json, this.bytes);
  }

  /** Gives the batch, and begins another. */
  take(stream: string, batch: number): Batch {
    const end = this.bytes + this.#room.write(`],"stream":"${stream}","batch":${batch}}`, this.bytes);
    const taken = { body: this.#room.subarray(0, end), count: this.count };
    this.#room = this.#spares.pop() ?? Buffer.allocUnsafeSlow(ROOM_BYTES);
    [this.count, this.bytes] = [0, 0];
    return taken;
  }

  /** For a batch that has been delivered, and will not be read again. */
  recycle({ body }: Batch): void {
    if (this.#spares.length < MOST_SPARES) this.#spares.push(Buffer.from(body.buffer));
  }
}
