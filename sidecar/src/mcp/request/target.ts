import type { IncomingMessage } from "node:http";

const ORIGIN = /^https?:\/\/[^/?#]*\/?/i;

/**
 * Returns the path and query without normalizing them. RFC 9112 §3.2.2 requires a server to accept an absolute URL too.
 */
export function pathAndQueryOf({ url = "" }: IncomingMessage): string {
  return url.startsWith("/") ? url : url.replace(ORIGIN, "/");
}
