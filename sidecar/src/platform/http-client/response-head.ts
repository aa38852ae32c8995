import type { IncomingHttpHeaders } from "node:http";
import { FIELD_LINE, TEXT } from "./grammar.ts";

export interface ResponseHead {
  status: number;
  /** Names are in lower case. A repeated header has an array of values. */
  headers: IncomingHttpHeaders;
  /** The body's length or framing. */
  length: number | "chunked" | "until closed";
  isLastOnConnection: boolean;
}

const HEAD = new RegExp(`^HTTP/(?:1[.][01]|2[.]0) [1-9][0-9]{2}(?: ${TEXT}*)?\r\n(?:${FIELD_LINE})*\r\n$`);
const LENGTH = /^0{0,32}\d{1,15}$/;
/** A server that copies another response's headers may declare `chunked` twice, though it applies it only once. */
const CHUNKED = /^(?:(?:chunked|identity)?,[ \t]*)*chunked$/i;
const CLOSE = /(^|,)[ \t]*close[ \t]*(,|$)/i;
const KEEP_ALIVE = /(^|,)[ \t]*keep-alive[ \t]*(,|$)/i;

export function malformed(what: string): Error {
  return new Error(`its response is not valid HTTP: ${what}`);
}

/**
 * Parses a head by RFC 9112, with the deviations that Node's `fetch` accepts. After a response with unusual framing,
 * the connection is not reused. `text` ends with the empty line.
 */
export function readHead(text: string): ResponseHead {
  if (!HEAD.test(text)) throw malformed("its status line or a header is malformed");
  const status = Number(text.slice(9, 12));
  const headers = headersIn(text);
  const length = lengthOf(headers);
  const connection = String(headers.connection ?? "");
  const isOld = text[7] === "0";
  const staysOpen = connection === "keep-alive" || (!CLOSE.test(connection) && (!isOld || KEEP_ALIVE.test(connection)));
  if (status >= 200 && status !== 204 && status !== 304) {
    const coding = headers["transfer-encoding"];
    const isPlainlyChunked = length === "chunked" && !isOld && !String(coding).includes(",");
    const isOdd = length === "until closed" || (coding !== undefined && !isPlainlyChunked);
    return { status, headers, length, isLastOnConnection: !staysOpen || isOdd };
  }
  // This status allows no body. If one is declared anyway, it could still arrive and be read as the next response.
  return { status, headers, length: 0, isLastOnConnection: !staysOpen || (length !== 0 && length !== "until closed") };
}

function headersIn(text: string): IncomingHttpHeaders {
  const headers: IncomingHttpHeaders = {};
  for (let start = text.indexOf("\n") + 1; start < text.length - 2; ) {
    const colon = text.indexOf(":", start);
    const lineEnd = text.indexOf("\r", colon);
    let from = colon + 1;
    let to = lineEnd;
    while (isBlank(text.charCodeAt(from))) from++;
    while (to > from && isBlank(text.charCodeAt(to - 1))) to--;
    const name = text.slice(start, colon).toLowerCase();
    const value = text.slice(from, to);
    const earlier = headers[name];
    if (typeof earlier === "string") headers[name] = [earlier, value];
    else if (Array.isArray(earlier)) earlier.push(value);
    else headers[name] = value;
    start = lineEnd + 2;
  }
  return headers;
}

function isBlank(code: number): boolean {
  return code === 0x20 || code === 0x09;
}

function lengthOf({
  "content-length": length,
  "transfer-encoding": coding,
}: IncomingHttpHeaders): ResponseHead["length"] {
  if (coding) {
    if (length !== undefined) throw malformed("it has both Content-Length and Transfer-Encoding");
    // RFC 2616 had this name for no coding at all.
    if (String(coding).toLowerCase() === "identity") return "until closed";
    if (!CHUNKED.test(String(coding))) throw malformed("its Transfer-Encoding is not chunked");
    return "chunked";
  }
  if (length === undefined) return "until closed";
  if (!LENGTH.test(String(length))) throw malformed("its Content-Length is not one number");
  return Number(length);
}
