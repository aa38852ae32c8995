import { TEXT, TOKEN } from "./grammar.ts";

export interface Outgoing {
  method: string;
  /** With its query. */
  path: string;
  /** Names and values, in turns, and `host` among them. Those that frame the body are added here. */
  headers: readonly string[];
  body: Buffer | null;
}

const NAME = new RegExp(`^${TOKEN}$`);
const VALUE = new RegExp(`^${TEXT}*$`);
const PATH = /^\/[\x21-\x7e\x80-\xff]*$/;

/** In latin1. It throws for any text that could end its line, and names the header but never its value. */
export function headOf({ method, path, headers, body }: Outgoing): string {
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
