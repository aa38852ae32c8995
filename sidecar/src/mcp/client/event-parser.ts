import { ByteCollector } from "@scopeward/core";

const [LF, CR, SPACE, COLON] = Buffer.from("\n\r :");
const NEWLINE = Buffer.from("\n");
const LONGEST_FIELD = "event".length;
/** The limit for an `event`, `id` or `retry` field. An id is sent back in a header. */
const MAX_VALUE_BYTES = 8 * 1024;

export interface ServerEvent {
  type: string;
  data: Buffer;
  id?: string;
  retryMs?: number;
}

/** Parses server-sent events into bytes. eventsource-parser would keep a string for each chunk and each line. */
export class EventParser {
  readonly #data = new ByteCollector();
  #fields: { event?: string; id?: string; retry?: string } = {};
  #hasData = false;
  #field = "";
  #value = "";
  #position: "field" | "colon" | "value" = "field";
  #isAfterCr = false;

  get bufferedBytes(): number {
    return this.#data.length;
  }

  *write(chunk: Buffer): Iterable<ServerEvent> {
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      const isRestOfCrLf = this.#isAfterCr && byte === LF;
      this.#isAfterCr = byte === CR;
      if (isRestOfCrLf) continue;
      if (byte === LF || byte === CR) {
        const event = this.#endLine();
        if (event) yield event;
      } else if (this.#position === "field") this.#readField(byte);
      else if (this.#position === "colon" && byte === SPACE) this.#position = "value";
      else at = this.#readValue(chunk, at) - 1;
    }
  }

  /** The Go SDK delivers a last event that no blank line follows. */
  *end(): Iterable<ServerEvent> {
    const event = this.#endLine() ?? this.#endLine();
    if (event) yield event;
  }

  #readField(byte: number): void {
    if (byte === COLON) {
      this.#position = "colon";
      if (this.#field !== "data") return;
      if (this.#hasData) this.#data.add(NEWLINE);
      this.#hasData = true;
    } else if (this.#field.length <= LONGEST_FIELD) this.#field += String.fromCharCode(byte);
  }

  /** Returns where the line or the chunk ends. */
  #readValue(chunk: Buffer, start: number): number {
    let end = start;
    while (end < chunk.length && chunk[end] !== LF && chunk[end] !== CR) end++;
    this.#position = "value";
    if (this.#field === "data") this.#data.add(chunk.subarray(start, end));
    else this.#value += chunk.toString("latin1", start, Math.min(end, start + MAX_VALUE_BYTES - this.#value.length));
    return end;
  }

  #endLine(): ServerEvent | undefined {
    const field = this.#field;
    const isBlank = field === "" && this.#position === "field";
    if (field === "event" || field === "id" || field === "retry") this.#fields[field] = this.#value;
    this.#field = "";
    this.#value = "";
    this.#position = "field";
    return isBlank ? this.#takeEvent() : undefined;
  }

  #takeEvent(): ServerEvent | undefined {
    const { event = "", id, retry = "" } = this.#fields;
    const retryMs = /^\d{1,9}$/.test(retry) ? Number(retry) : undefined;
    const isEmpty = !this.#hasData && id === undefined && retryMs === undefined;
    this.#fields = {};
    this.#hasData = false;
    return isEmpty ? undefined : { type: event.trim() || "message", data: this.#data.take(), id, retryMs };
  }
}
