import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import type { Admission } from "../access/gate.ts";

const HOP_BY_HOP = ["connection", "keep-alive", "proxy-connection", "te", "trailer", "transfer-encoding", "upgrade"];

const NOT_FOR_THE_SERVER = new Set([
  ...HOP_BY_HOP,
  "authorization",
  "proxy-authorization",
  "dpop",
  "host",
  "content-length",
  "expect",
  // It has been checked, and servers refuse any that they have not been told of.
  "origin",
  // A list must come back whole and readable to be filtered.
  "accept-encoding",
  "range",
  // Some frameworks let these replace the method or the path that was checked.
  "x-http-method",
  "x-http-method-override",
  "x-method-override",
  "x-original-url",
  "x-rewrite-url",
]);

/** CGI-style servers read `_` and `.` in a name as `-`, so those spellings could pose as ours or as MCP's. */
const RESERVED = /^x[^a-z0-9]scopeward[^a-z0-9]|^mcp([^-a-z0-9]|-.*[^-a-z0-9])/;

const NOT_FOR_THE_CLIENT = new Set([...HOP_BY_HOP, "proxy-authenticate", "www-authenticate"]);

function namedByConnection({ connection }: IncomingHttpHeaders): string[] | undefined {
  if (connection === undefined || connection === "keep-alive") return undefined;
  return String(connection)
    .toLowerCase()
    .split(/\s*,\s*/);
}

/** Names and values, in turns. They come from the parsed headers, so the server is sent what was checked. */
export function requestHeadersOf(headers: IncomingHttpHeaders, { server, identityHeaders }: Admission): string[] {
  const hopByHop = namedByConnection(headers);
  const sent = ["host", server.document.upstream.host];
  for (const name in headers) {
    if (NOT_FOR_THE_SERVER.has(name) || hopByHop?.includes(name)) continue;
    if (name.startsWith("mcp-param-") || !RESERVED.test(name)) sent.push(name, String(headers[name]));
  }
  return sent.concat(identityHeaders);
}

export function responseHeadersOf(headers: IncomingHttpHeaders): OutgoingHttpHeaders {
  const hopByHop = namedByConnection(headers);
  const sent: OutgoingHttpHeaders = {};
  for (const name in headers) {
    if (!NOT_FOR_THE_CLIENT.has(name) && !hopByHop?.includes(name) && !name.startsWith("access-control-"))
      sent[name] = headers[name];
  }
  return sent;
}
