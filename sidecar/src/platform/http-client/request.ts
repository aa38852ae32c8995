import { TEXT, TOKEN } from "./grammar.ts";

export interface OutgoingRequest {
  method: string;
  /** With its query. */
  path: string;
  /** Names and values, alternating. They must include `host`. `headOf` adds `connection` and `content-length`. */
  headers: readonly string[];
  body: Buffer | null;
}

const NAME = new RegExp(`^${TOKEN}$`);
const VALUE = new RegExp(`^${TEXT}*$`);
const PATH = /^\/[\x21-\x7e\x80-\xff]*$/;

/**
 * Serializes the head, in latin1. To prevent header injection, it throws for any text that could end a line. The error
 * names the header, but never its value.
 */
export function headOf({ method, path, headers, body }: OutgoingRequest): string {
  if (!NAME.test(method) || !PATH.test(path)) throw new Error("the request's method or path cannot be sent");
  let head = `${method} ${path} HTTP/1.1\r\n`;
  for (let at = 0; at < headers.length; at += 2) {
    const name = headers[at] as string;
    const value = headers[at + 1] as string;
    if (!NAME.test(name) || !VALUE.test(value))
      throw new Error(`the header ${JSON.stringify(name)} has a character that cannot be sent`);
    head += `${name}: ${value}\r\n`;
  }
  return `${head}connection: keep-alive\r\n${body ? `content-length: ${body.length}\r\n` : ""}\r\n`;
}
