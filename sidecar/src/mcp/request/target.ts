import type { IncomingMessage } from "node:http";

const ORIGIN = /^https?:\/\/[^/?#]*\/?/i;

/** As they are written. RFC 9112 §3.2.2 has a server also accept a whole URL as a request's target. */
export function pathAndQueryOf({ url = "" }: IncomingMessage): string {
  return url.startsWith("/") ? url : url.replace(ORIGIN, "/");
}
