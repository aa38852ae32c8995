const [QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY, LF, CR, SPACE, TAB] =
  Buffer.from('"\\{}[]\n\r \t');
const EVENT_START = Buffer.from("event: message\ndata: ");
const EVENT_END = Buffer.from("\n\n");
const NEXT_LINE = Buffer.from("\ndata: ");

/**
 * Wraps each consecutive JSON object or array in a server-sent event. After any other content, the rest passes
 * unchanged.
 */
export class JsonFramer {
  #depth = 0;
  #isInString = false;
  #isEscaped = false;
  #isOver = false;

  frame(chunk: Buffer): Buffer {
    const output: Buffer[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length && !this.#isOver; at++) {
      const byte = chunk[at];
      if (this.#depth === 0) {
        this.#isOver = ![OPEN_OBJECT, OPEN_ARRAY, LF, CR, SPACE, TAB].includes(byte);
        from = at;
        if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
          output.push(EVENT_START);
          this.#depth = 1;
        } else if (!this.#isOver) from++;
      } else if (byte === LF || byte === CR) {
        output.push(chunk.subarray(from, at), NEXT_LINE);
        from = at + 1;
      } else if (this.#endsValue(byte)) {
        output.push(chunk.subarray(from, at + 1), EVENT_END);
        from = at + 1;
      }
    }
    return Buffer.concat([...output, chunk.subarray(from)]);
  }

  #endsValue(byte: number | undefined): boolean {
    if (this.#isEscaped) this.#isEscaped = false;
    else if (byte === QUOTE) this.#isInString = !this.#isInString;
    else if (this.#isInString) this.#isEscaped = byte === BACKSLASH;
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) this.#depth++;
    else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) this.#depth--;
    return this.#depth === 0;
  }
}
