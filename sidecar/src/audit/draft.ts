/** With one more event of any size, it is within the 1 MB that the auth server takes. */
const BATCH_BYTES = 250_000;
const COMMA = 0x2c;

/** The events of the next batch. Bytes, since text that waits for a fifth of a second outlives V8's cheap collections. */
export class Draft {
  count = 0;
  bytes = 0;
  #buffer = Buffer.allocUnsafeSlow(0);

  get isFull(): boolean {
    return this.bytes >= BATCH_BYTES;
  }

  add(json: string): void {
    const most = this.bytes + 1 + 3 * json.length;
    if (most > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], 2 * most);
    if (this.count++ > 0) this.#buffer[this.bytes++] = COMMA;
    this.bytes += this.#buffer.write(json, this.bytes);
  }

  /** Gives the batch, and begins another. */
  take(stream: string, batch: number): { body: Buffer; count: number } {
    const { count, bytes } = this;
    const [head, tail] = [Buffer.from(`{"stream":"${stream}","batch":${batch},"events":[`), Buffer.from("]}")];
    [this.count, this.bytes] = [0, 0];
    return { body: Buffer.concat([head, this.#buffer.subarray(0, bytes), tail]), count };
  }
}
