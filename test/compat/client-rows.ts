import { gzipSync } from "node:zlib";

export const SDKS = ["TypeScript 1", "TypeScript 2", "Python 2", "Go"] as const;
type Sdk = (typeof SDKS)[number];

/** How a request differs from a plain call of a tool, within a session. */
export interface ClientRow {
  method?: string;
  /** Given the server's URL, it returns the request's target. */
  target?(url: URL): string;
  headers?: Record<string, string | string[]>;
  /** Text and bytes go as they are, and anything else as JSON. */
  body?: unknown;
  /** The official servers that accept it. All of them, unless it says. */
  acceptedBy?: Sdk[];
}

export const CALL = { jsonrpc: "2.0", id: 5, method: "tools/call", params: { name: "echo", arguments: { text: "é" } } };
const NOTIFICATION = { jsonrpc: "2.0", method: "notifications/initialized" };
const TYPESCRIPT: Sdk[] = ["TypeScript 1", "TypeScript 2"];
const LENIENT: Sdk[] = ["Python 2", "Go"];

const typed = (type: string | string[], acceptedBy?: Sdk[]): ClientRow => ({
  headers: { "content-type": type },
  acceptedBy,
});
const withId = (id: string): string => JSON.stringify(CALL).replace('"id":5', `"id":${id}`);

export const ORDINARY: Record<string, ClientRow> = {
  "no quirk": {},
  "Application/JSON with a quoted charset": typed('Application/JSON ; Charset="UTF-8"', [...TYPESCRIPT, "Go"]),
  "a content type that ends with a semicolon": typed("application/json;"),
  "other parameters of the content type": typed('application/json; v=1; charset=utf-8; profile="a;b,c"'),
  "the charset twice": typed("application/json; charset=utf-8; charset=UTF-8", [...TYPESCRIPT, "Python 2"]),
  "the charset US-ASCII": typed("application/json; charset=US-ASCII", LENIENT),
  "the charset ISO-8859-1 on a body in UTF-8": typed("application/json; charset=ISO-8859-1", LENIENT),
  "the content type twice in one header": typed("application/json, application/json", ["Python 2"]),
  "Content-Encoding: Identity": { headers: { "content-encoding": "Identity" } },
  "an empty Content-Encoding": { headers: { "content-encoding": "" } },
  "Content-Encoding: UTF-8": { headers: { "content-encoding": "UTF-8" }, acceptedBy: LENIENT },
  "Accept in two headers, with weights": {
    headers: { accept: ["text/event-stream;q=0.9", "application/json"] },
    acceptedBy: [...TYPESCRIPT, "Go"],
  },
  "Accept-Encoding": { headers: { "accept-encoding": "gzip, br" } },
  "a body in chunks": { headers: { "transfer-encoding": "chunked" } },
  "Expect: 100-continue": { headers: { expect: "100-continue" } },
  "an offer to upgrade to h2c": {
    headers: { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "AAMAAABk" },
  },
  "a query": { target: ({ pathname }) => `${pathname}?source=a%20b&x` },
  "a whole URL as its target": { target: ({ href }) => href, acceptedBy: ["TypeScript 1", "Go"] },
  "a byte-order mark": { body: `\uFEFF${JSON.stringify(CALL)}`, acceptedBy: TYPESCRIPT },
  "JSON over many lines": { body: `\r\n${JSON.stringify(CALL, null, "\t")}\n` },
  "the id 0": { body: withId("0") },
  "a negative id": { body: withId("-1") },
  "an empty id": { body: withId('""') },
  "an id of any characters": { body: withId('"\\u00e9 \\"😀\\n"') },
  "the id 5.0": { body: withId("5.0"), acceptedBy: [...TYPESCRIPT, "Go"] },
  "more keys in the envelope": { body: { ...CALL, traceId: "a", _meta: {} }, acceptedBy: LENIENT },
  "a null result and error in a request": { body: { ...CALL, result: null, error: null }, acceptedBy: LENIENT },
  "a null _meta and more keys in the params": {
    body: { ...CALL, params: { ...CALL.params, _meta: null, x: 1 } },
    acceptedBy: LENIENT,
  },
  "null params": { body: { jsonrpc: "2.0", id: 5, method: "ping", params: null }, acceptedBy: LENIENT },
  "a null uri beside a prompt's name": {
    body: {
      ...CALL,
      method: "completion/complete",
      params: { ref: { type: "ref/prompt", name: "greet", uri: null }, argument: { name: "a", value: "" } },
    },
    acceptedBy: [...TYPESCRIPT, "Python 2"],
  },
  "a notification with an id": { body: { ...NOTIFICATION, id: 2 }, acceptedBy: [...TYPESCRIPT, "Python 2"] },
  "a notification with a null id": { body: { ...NOTIFICATION, id: null }, acceptedBy: LENIENT },
  "a ping with no id": { body: { jsonrpc: "2.0", method: "ping" }, acceptedBy: [...TYPESCRIPT, "Python 2"] },
  "a null error in a response": { body: { jsonrpc: "2.0", id: 9, result: {}, error: null }, acceptedBy: LENIENT },
  "a null result in an error": {
    body: { jsonrpc: "2.0", id: 9, result: null, error: { code: 1, message: "No" } },
    acceptedBy: LENIENT,
  },
  "a batch": { body: [CALL, NOTIFICATION], acceptedBy: TYPESCRIPT },
  "DELETE with {} for a body": { method: "DELETE", body: {}, acceptedBy: ["TypeScript 1", ...LENIENT] },
};

/** Some official server accepts each of these. docs/compatibility.md gives the same reasons. */
export const UNSAFE: Record<string, ClientRow & { outcome: string; security: string }> = {
  "a key twice": {
    body: JSON.stringify(CALL).replace('"name":', '"name":"secret","name":'),
    outcome: "400 ambiguous_key",
    security: "Some parsers keep the first value, and some the last.",
  },
  "Params beside params": {
    body: { ...CALL, Params: { name: "secret" } },
    acceptedBy: LENIENT,
    outcome: "400 ambiguous_key",
    security: "Go's encoding/json ignores the case of a key.",
  },
  "a call with no id": {
    body: { ...CALL, id: undefined },
    acceptedBy: [...TYPESCRIPT, "Python 2"],
    outcome: "400 invalid_message",
    security: "Some servers drop it and some run it, and its caller could be told of no denial.",
  },
  "the id 1.5": {
    body: withId("1.5"),
    acceptedBy: ["Go"],
    outcome: "400 invalid_message",
    security: "Go reads it as 1, and Python 1 as no id.",
  },
  "an id past 2^53": {
    body: withId("9007199254740993"),
    acceptedBy: LENIENT,
    outcome: "400 invalid_message",
    security: "JavaScript reads it as another number.",
  },
  "an id of 1,025 characters": {
    body: { ...CALL, id: "a".repeat(1025) },
    outcome: "400 invalid_message",
    security: "An id is kept for as long as its call lasts, so its size must have a bound.",
  },
  "a null method in a response": {
    body: { jsonrpc: "2.0", id: 9, result: {}, method: null },
    acceptedBy: ["Python 2"],
    outcome: "400 invalid_message",
    security: "Go reads it as a request, and Python as a response.",
  },
  "a notification that MCP does not have": {
    body: { ...NOTIFICATION, method: "notifications/purge" },
    acceptedBy: [...TYPESCRIPT, "Python 2"],
    outcome: "400 unknown_method",
    security: "A server may act on it, so a scope must list it under `methods`.",
  },
  "the charset UTF-7": {
    ...typed("application/json; charset=utf-7", LENIENT),
    outcome: "415 unsupported_media_type",
    security: "Express decodes it, and then reads another message from the same bytes.",
  },
  "a compressed body": {
    headers: { "content-encoding": "gzip" },
    body: gzipSync(JSON.stringify(CALL)),
    acceptedBy: ["TypeScript 2"],
    outcome: "415 unsupported_media_type",
    security: "A few bytes could cost the sidecar megabytes to inflate and parse.",
  },
  "bytes that are not UTF-8": {
    body: Buffer.from(JSON.stringify(CALL), "latin1"),
    acceptedBy: TYPESCRIPT,
    outcome: "400 invalid_json",
    security: "Some parsers replace them, some drop them and some read Latin-1.",
  },
  "Mcp-Name that is not the body's": {
    headers: { "mcp-name": "secret" },
    acceptedBy: ["TypeScript 1"],
    outcome: "400 header_mismatch",
    security: "A server may route by the header, and policy reads the body.",
  },
  "an Origin that is not listed": {
    headers: { origin: "http://localhost:6274" },
    acceptedBy: TYPESCRIPT,
    outcome: "403 origin_not_allowed",
    security: "It guards against DNS rebinding.",
  },
  "a token in its query": {
    target: ({ pathname }) => `${pathname}?access_token=a`,
    outcome: "400 token_in_query",
    security: "It would reach the server, and the logs of proxies.",
  },
  "a session id that no one gave it": {
    headers: { "mcp-session-id": "chosen-by-the-client" },
    acceptedBy: ["TypeScript 2"],
    outcome: "404 session_not_found",
    security: "It could be another caller's.",
  },
  "the path in capitals": {
    target: ({ pathname }) => pathname.toUpperCase(),
    acceptedBy: TYPESCRIPT,
    outcome: "404 not_found",
    security: "An ingress may route it to another server, or apply other rules to it.",
  },
  "DELETE with a call for a body": {
    method: "DELETE",
    acceptedBy: ["TypeScript 1", ...LENIENT],
    outcome: "400 unexpected_body",
    security: "Policy is not applied to it, and a proxy may read it as the next request.",
  },
};
