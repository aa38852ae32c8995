import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import { PEER_HEADERS } from "@scopeward/core";
import type { Permit } from "../authz/authorizer.ts";
import { encodeName } from "../mcp/request/mirrored-headers.ts";
import type { ResolvedCall } from "../sessions/resolve-handles.ts";

const HOP_BY_HOP = ["connection", "keep-alive", "proxy-connection", "te", "trailer", "transfer-encoding", "upgrade"];

const NOT_FOR_THE_SERVER = new Set([
  ...HOP_BY_HOP,
  "authorization",
  "proxy-authorization",
  "dpop",
  "host",
  "content-length",
  "expect",
  // It is replaced by the server's own session id, once the session is verified to be the caller's.
  "mcp-session-id",
  // The body was checked as plain JSON in UTF-8. No parameter or encoding may tell the server to read it otherwise.
  "content-type",
  "content-encoding",
  // The sidecar has checked it, and servers refuse any origin that they are not configured for.
  "origin",
  // A list can be filtered only if it is complete and readable.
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

/** A server knows only its address inside the pod, so its URLs and challenges are useless to the caller. */
const NOT_FOR_THE_CLIENT = new Set([
  ...HOP_BY_HOP,
  "proxy-authenticate",
  "www-authenticate",
  "location",
  "content-location",
]);
const NOT_FOR_A_PEER = new Set([...HOP_BY_HOP, "host", "content-length", "expect"]);

/** They say how a body is to be read, so they stay even if `Connection` names them. */
const CHECKED = /^(content|mcp)-/;

function namedByConnection({ connection }: IncomingHttpHeaders): string[] | undefined {
  if (connection === undefined || connection === "keep-alive") return undefined;
  return String(connection)
    .toLowerCase()
    .split(/\s*,\s*/)
    .filter((name) => !CHECKED.test(name));
}

/**
 * Returns names and values, alternating. They come from the parsed headers, so the server gets exactly what was
 * checked.
 */
export function requestHeadersOf(
  headers: IncomingHttpHeaders,
  { auth: { server, identityHeaders }, linked }: Permit,
  { call, session, handles }: ResolvedCall,
): string[] {
  const { connector } = server.document;
  const hopByHop = namedByConnection(headers);
  const sent: string[] = [];
  if (call.body) sent.push("content-type", "application/json");
  if (session?.kind === "session") sent.push("mcp-session-id", session.raw);
  const task = handles.find(({ kind, sealed }) => kind === "task" && sealed === call.messages[0]?.mirrored);
  for (const name in headers) {
    if (NOT_FOR_THE_SERVER.has(name) || hopByHop?.includes(name)) continue;
    if (connector && name.replace(/[^a-z0-9]/g, "-") === connector.header) continue;
    if (task && name === "mcp-name") sent.push(name, encodeName(task.raw));
    else if (name.startsWith("mcp-param-") || !RESERVED.test(name)) sent.push(name, String(headers[name]));
  }
  if (connector && linked?.credential)
    sent.push(connector.header, connector.prefix + linked.credential.value, "x-scopeward-account", linked.chosen ?? "");
  return sent.concat(identityHeaders);
}

export function responseHeadersOf(headers: IncomingHttpHeaders, keepsBody: boolean): OutgoingHttpHeaders {
  const hopByHop = namedByConnection(headers);
  const sent: OutgoingHttpHeaders = {};
  for (const name in headers) {
    if (!keepsBody && (name === "content-length" || name === "etag")) continue;
    if (!NOT_FOR_THE_CLIENT.has(name) && !hopByHop?.includes(name) && !name.startsWith("access-control-"))
      sent[name] = headers[name];
  }
  return sent;
}

export function peerRequestHeadersOf(headers: IncomingHttpHeaders, pod: string): string[] {
  const kept = Object.entries(headers).filter(([name]) => !NOT_FOR_A_PEER.has(name));
  return ["host", pod, ...kept.flatMap(([name, value]) => [name, String(value)]), PEER_HEADERS.forwarded, "1"];
}

export function peerResponseHeadersOf(headers: IncomingHttpHeaders): OutgoingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.includes(name)));
}
