import type { IncomingHttpHeaders } from "node:http";

/** Some senders put a charset, or a word for "nothing", in Content-Encoding. The SDKs' HTTP libraries ignore these. */
const NO_CODING = /^(identity|none|binary|[78]bit|utf-?8|)$/;

/** The content codings that were applied to a body, in lower case and in the order in which to undo them. */
export function codingsOf(headers: IncomingHttpHeaders): string[] {
  const names = String(headers["content-encoding"] ?? "").split(",");
  return names
    .map((name) => name.trim().toLowerCase())
    .filter((name) => !NO_CODING.test(name))
    .reverse();
}
