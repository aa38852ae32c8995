import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync, zstdCompressSync } from "node:zlib";
import { JSON_TYPE, SSE } from "../harness/calls.ts";
import { eventOf, HIDDEN, type Quirk, type QuirkRequest, READ, type Reply, WRITE } from "./quirky-server.ts";

export type Rows<Row = Quirk> = Record<string, Row>;

const TEXT = { "content-type": "text/plain" };
const BOM = "\uFEFF";
const LOG = '{"jsonrpc":"2.0","method":"notifications/message","params":{"level":"info","data":"working"}}';
const SESSIONS: Quirk = { sessionId: (count) => `a-long-session-id-${count}` };

type Body = string | Buffer | Buffer[];
const bytewise = (text: string | Buffer): Buffer[] => [...Buffer.from(text)].map((byte) => Buffer.of(byte));
const pretty = (json: string): string => JSON.stringify(JSON.parse(json), null, 2);
const framed = (headers: object, body: (json: string) => Body = String, status = 200): Quirk => ({
  frame: (json) => ({ status, headers: { ...headers }, body: body(json) }),
});
const stream = (body: (json: string) => Body): Quirk => framed(SSE, body);
const typed = (type: string | string[], body?: (json: string) => Body): Quirk => framed({ "content-type": type }, body);
const encoded = (coding: string, encode: (json: string) => Body, type: object = JSON_TYPE): Quirk =>
  framed({ ...type, "content-encoding": coding }, encode);
const edited = (edit: (message: Record<string, unknown>) => unknown): Quirk =>
  framed(JSON_TYPE, (json) => JSON.stringify(edit(JSON.parse(json))));
const on = (method: string, reply: Reply): Quirk => ({
  intercept: (received) => ((received.method ?? received.http.method) === method ? reply : undefined),
});
/** The handshake and all else are plain. */
const listing = (frame: (json: string) => Reply): Quirk => ({
  frame: (json, { method }) => (method === "tools/list" ? frame(json) : undefined),
});
const calling = (frame: (json: string) => Reply): Quirk => ({
  frame: (json, { method }) => (method === "tools/call" ? frame(json) : undefined),
});
const pages = (pageAt: (cursor: unknown, received: QuirkRequest) => Record<string, unknown>): Quirk => ({
  result: (received) => (received.method === "tools/list" ? pageAt(received.params.cursor, received) : undefined),
});
const redirect = (status: number, from: string, to: (received: QuirkRequest) => string): Quirk => ({
  intercept: (received) => (received.path === from ? { status, headers: { location: to(received) } } : undefined),
});

const chunked = (body: string, extension = ""): string =>
  `${body.length.toString(16)}${extension}\r\n${body}\r\n0\r\n\r\n`;
/** `rest` is given the body in latin1, and returns the last headers and all that follows them. */
const raw = (start: string, rest = (body: string) => `Content-Length: ${body.length}\r\n\r\n${body}`): Quirk => ({
  frame: (json) =>
    `${start}\r\nContent-Type: application/json\r\nConnection: close\r\n${rest(Buffer.from(json).toString("latin1"))}`,
});
const OK = "HTTP/1.1 200 OK";

const SSE_FRAMING: Rows = {
  "events with no name and no space": stream((json) => `data:${json}\n\n`),
  "CRLF line endings, a byte at a time": stream((json) => bytewise(`event: message\r\ndata: ${json}\r\n\r\n`)),
  "CR line endings": stream((json) => `event: message\rdata: ${json}\r\r: end\r`),
  "JSON over many data lines": stream((json) => `data: ${pretty(json).replaceAll("\n", "\ndata: ")}\n\n`),
  "a byte-order mark before the first event": stream((json) => BOM + eventOf(json)),
  "comments, unknown fields and a late name": stream((json) => `: hi\n\nx: 1\ndata: ${json}\n: in\nevent: message\n\n`),
  "a priming event": stream((json) => `id: 0\nretry: 10\ndata:\n\nid: 1\n${eventOf(json)}`),
  "a notification before each answer": stream((json) => eventOf(LOG) + eventOf(json)),
  "ping events": stream((json) => `event: ping\ndata: 12:00 "noon\n\n${eventOf(json)}`),
  "text in an event before the answer": stream((json) => `data: connected\n\ndata:  \n\n${eventOf(json)}`),
  "[DONE] after the answer": stream((json) => `${eventOf(json)}data: [DONE]\n\n`),
  "a log line before the first event": stream((json) => `[INFO] started\n\n${eventOf(json)}`),
  "an endpoint event before each answer": stream((json) => `event: endpoint\ndata: /messages\n\n${eventOf(json)}`),
  "a stream that stays open after its answer": {
    frame: (json) => ({ headers: SSE, body: eventOf(json), ending: "never" }),
  },
  "a stream that is closed, and resumed for its answer": {
    frame: (json, { method }) =>
      method === "tools/call"
        ? { headers: SSE, body: `id: ${encodeURIComponent(json)}\nretry: 1\ndata:\n\n` }
        : undefined,
    intercept: ({ http: { headers } }) => {
      const position = headers["last-event-id"];
      return position ? { headers: SSE, body: eventOf(decodeURIComponent(String(position))) } : undefined;
    },
  },
};

const CONTENT_TYPES: Rows = {
  "Application/JSON with a space before its charset": typed("Application/JSON ; charset=UTF-8"),
  "TEXT/EVENT-STREAM with a charset": typed("TEXT/EVENT-STREAM;charset=utf-8", eventOf),
  "JSON with a byte-order mark, a byte at a time": framed(JSON_TYPE, (json) => bytewise(BOM + json)),
  "JSON with blank lines around it": framed(JSON_TYPE, (json) => `\r\n\n${pretty(json)}\n\n`),
};

const CONTENT_ENCODINGS: Rows = {
  "gzip that no one asked for": encoded("gzip", gzipSync),
  "X-GZIP, a byte at a time": encoded("X-GZIP", (json) => bytewise(gzipSync(json))),
  deflate: encoded("deflate", deflateSync),
  "deflate with no zlib header": encoded("deflate", deflateRawSync),
  br: encoded("br", brotliCompressSync),
  zstd: encoded("zstd", zstdCompressSync),
  "gzip inside br": encoded("gzip, br", (json) => brotliCompressSync(gzipSync(json))),
  "gzip in a session": { ...SESSIONS, ...encoded("gzip", gzipSync) },
  "a gzip stream that stays open": {
    frame: (json) => ({
      headers: { ...SSE, "content-encoding": "gzip" },
      body: gzipSync(eventOf(json), { finishFlush: constants.Z_SYNC_FLUSH }),
      ending: "never",
    }),
  },
  "gzip named on an empty 202": on("notifications/initialized", {
    status: 202,
    headers: { "content-encoding": "gzip" },
  }),
  "Content-Encoding: Identity": encoded("Identity", String),
  "Content-Encoding: UTF-8": encoded("UTF-8", String),
};

const HTTP_FRAMING: Rows = {
  "a blank line before the status line": raw(`\r\n${OK}`),
  "a bare line feed before the status line": raw(`\n${OK}`),
  "no reason phrase": raw("HTTP/1.1 200"),
  "early hints": raw(`HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${OK}`),
  "HTTP/1.0, ended by hanging up": raw("HTTP/1.0 200 OK", (body) => `\r\n${body}`),
  "HTTP/1.0 in chunks": raw("HTTP/1.0 200 OK", (body) => `Transfer-Encoding: chunked\r\n\r\n${chunked(body)}`),
  "HTTP/2.0 in the status line": raw("HTTP/2.0 200 OK"),
  "Transfer-Encoding: identity": raw(OK, (body) => `Transfer-Encoding: identity\r\n\r\n${body}`),
  "Transfer-Encoding: identity, chunked": raw(
    OK,
    (body) => `Transfer-Encoding: identity, chunked\r\n\r\n${chunked(body)}`,
  ),
  "Transfer-Encoding: chunked, chunked": raw(
    OK,
    (body) => `Transfer-Encoding: chunked, chunked\r\n\r\n${chunked(body)}`,
  ),
  "an empty Transfer-Encoding": raw(`${OK}\r\nTransfer-Encoding: `),
  "chunk extensions": raw(OK, (body) => `transfer-encoding: Chunked\r\n\r\n${chunked(body, ';a="b";c=')}`),
  "a Content-Length padded with zeros": raw(
    OK,
    (body) => `CONTENT-LENGTH:${"0".repeat(17)}${body.length}\r\n\r\n${body}`,
  ),
  "a line break after the body": raw(OK, (body) => `Content-Length: ${body.length}\r\n\r\n${body}\r\n`),
};

const STATUSES: Rows = {
  "201 for each answer": framed(JSON_TYPE, String, 201),
  "204 for a notification": on("notifications/initialized", { status: 204 }),
  "200 and a web page for a notification": on("notifications/initialized", {
    headers: { "content-type": "text/html" },
    body: "OK",
  }),
  "200 and an empty stream for a notification": on("notifications/initialized", { headers: SSE }),
  "404 for GET": on("GET", { status: 404, headers: TEXT, body: "Not Found" }),
  "a web page for GET": on("GET", { headers: { "content-type": "text/html" }, body: "<h1>Notes</h1>" }),
  "a plain-text 404 for server/discover": on("server/discover", {
    status: 404,
    headers: TEXT,
    body: "Invalid session",
  }),
  "a JSON 404 for server/discover": on("server/discover", { status: 404, headers: JSON_TYPE, body: '{"detail":"No"}' }),
  "an empty 404 for server/discover": on("server/discover", { status: 404 }),
  "text that claims to be JSON in a 404 for server/discover": on("server/discover", {
    status: 404,
    headers: JSON_TYPE,
    body: "No",
  }),
  "a plain-text 400 for server/discover": on("server/discover", { status: 400, headers: TEXT, body: "No session" }),
  "a 400 with a null id for server/discover": on("server/discover", {
    status: 400,
    headers: JSON_TYPE,
    body: '{"jsonrpc":"2.0","id":null,"error":{"code":-32000,"message":"Not initialized"}}',
  }),
  "a redirect to a web page for server/discover": on("server/discover", {
    status: 302,
    headers: { location: "/help" },
  }),
  "a plain-text 404 for resources/templates/list": on("resources/templates/list", {
    status: 404,
    headers: TEXT,
    body: "No",
  }),
};

const REDIRECTS: Rows = {
  "307 to /mcp/": redirect(307, "/mcp", ({ http, prefix }) => `http://${http.headers.host}${prefix}/mcp/`),
  "308 to a relative mcp/": redirect(308, "/mcp", () => "mcp/"),
};

let listCount = 0;
const MESSAGES: Rows = {
  "a number's id as a string": edited((message) => ({ ...message, id: String(message.id) })),
  "the id after the result": edited(({ id, jsonrpc, ...rest }) => ({ ...rest, id, jsonrpc })),
  "each list in a batch of one": listing((json) => ({ headers: JSON_TYPE, body: `[${json}]` })),
  "escaped keys": framed(JSON_TYPE, (json) =>
    json.replaceAll('"tools"', '"t\\u006fols"').replaceAll('"name"', '"n\\u0061me"'),
  ),
  "short session ids with punctuation": { sessionId: (count) => `a/b+${count}==` },
  "a page for each tool": pages((cursor = "0") => ({
    tools: [[READ, HIDDEN, WRITE][Number(cursor)]],
    nextCursor: cursor === "2" ? undefined : String(Number(cursor) + 1),
  })),
  "an empty first page": pages((cursor) =>
    cursor ? { tools: [READ, HIDDEN, WRITE] } : { tools: [], nextCursor: 'é "/=' },
  ),
  'a last page with the cursor "", which gives that page again': pages(() => ({
    tools: [READ, HIDDEN, WRITE],
    nextCursor: "",
  })),
  'the cursor "" for the second page': pages((cursor) =>
    cursor === "" ? { tools: [WRITE] } : { tools: [READ, HIDDEN], nextCursor: "" },
  ),
  "a tool only for clients that declare elicitation": {
    ...SESSIONS,
    ...pages((_cursor, { capabilities }) => ({
      tools: [READ, HIDDEN, ...(capabilities.elicitation ? [WRITE] : [])],
    })),
  },
  "required in another order in each list": pages(() => {
    const required = listCount++ % 2 ? ["title", "folder"] : ["folder", "title"];
    return { tools: [READ, HIDDEN, { ...WRITE, inputSchema: { ...WRITE.inputSchema, required } }] };
  }),
  "a ping before the list, under the list's own id": {
    ...SESSIONS,
    frame: (json, { method, id }) =>
      method === "tools/list"
        ? { headers: SSE, body: eventOf(JSON.stringify({ jsonrpc: "2.0", id, method: "ping" })) + eventOf(json) }
        : undefined,
  },
};

const answeredOnGet = (reply: Reply, late = "tools/call"): Quirk => ({
  ...SESSIONS,
  frame: (json, { method, push }) => {
    if (method !== late) return undefined;
    push(eventOf(json));
    return reply;
  },
});

/** A call's answer does not come in the reply to its POST. `scopeward connect` does not support that. */
export const ANSWERED_ON_GET: Rows = {
  "202 for a call, and its answer on the GET stream": answeredOnGet({ status: 202 }),
  "202 with text for a list, and its answer on the GET stream": answeredOnGet(
    { status: 202, headers: TEXT, body: "Accepted" },
    "tools/list",
  ),
  "202 with text that claims to be JSON for a list, and its answer on the GET stream": answeredOnGet(
    { status: 202, headers: JSON_TYPE, body: "Accepted" },
    "tools/list",
  ),
  "an empty stream for a call, and its answer on the GET stream": answeredOnGet({ headers: SSE, body: ": ok\n\n" }),
  "HTTP+SSE": { transport: "SSE" },
  "HTTP+SSE with 404 for a POST to the stream": {
    transport: "SSE",
    intercept: ({ http, path }) =>
      http.method === "POST" && path === "/mcp" ? { status: 404, body: "No" } : undefined,
  },
  "HTTP+SSE with a ping before an absolute endpoint": {
    transport: "SSE",
    streamStart: (endpoint, { http }) =>
      `event: ping\ndata: 1\n\nevent: endpoint\r\ndata: http://${http.headers.host}${endpoint}\r\n\r\n`,
  },
  "HTTP+SSE with 307 from /messages to /messages/": {
    transport: "SSE",
    ...redirect(307, "/messages", ({ http }) => http.url.replace("?", "/?")),
  },
  "HTTP+SSE with 302 from its stream to /mcp/": {
    transport: "SSE",
    intercept: ({ http, path }) =>
      http.method === "GET" && path === "/mcp" ? { status: 302, headers: { location: "mcp/" } } : undefined,
  },
};

/** The official clients can use these, and get the same through Scopeward. */
export const USABLE: Rows = {
  "no quirk": {},
  sessions: SESSIONS,
  ...SSE_FRAMING,
  ...CONTENT_TYPES,
  ...CONTENT_ENCODINGS,
  ...HTTP_FRAMING,
  ...STATUSES,
  ...REDIRECTS,
  ...MESSAGES,
  ...ANSWERED_ON_GET,
};

/** The TypeScript clients fail on these, or wait until they time out. The answer is there, so the sidecar delivers it. */
export const MISLABELLED: Rows = {
  "bare JSON as text/event-stream": stream(String),
  "bare JSON over many lines as text/event-stream, a byte at a time": stream((json) =>
    bytewise(`${BOM}\n${pretty(json)}`),
  ),
  "lines of bare JSON as text/event-stream, which stays open": {
    frame: (json) => ({ headers: SSE, body: `${LOG}\n${json}\n`, ending: "never" }),
  },
  "events as application/json, a byte at a time": typed("application/json", (json) => bytewise(eventOf(json))),
  "events as text/plain": typed("text/plain", (json) => `data: ${json}\n\n`),
  "JSON as text/plain": typed("text/plain"),
  "JSON with no content type, in a session": { ...SESSIONS, ...framed({}) },
  "a last event with no blank line": stream((json) => `data: ${json}\n`),
  "a last event with no line ending": stream((json) => `id: 1\ndata: ${json}`),
};

export interface Refused extends Quirk {
  /** The step of the client that fails. */
  at: "connect" | "tools" | "calls";
  reason: string;
  /** Part of the error's message. */
  says?: string;
}

/** There is no answer to deliver. Directly the TypeScript clients fail, or wait until they time out. */
export const UNANSWERED: Rows<Refused> = {
  "an empty stream": {
    ...calling(() => ({ headers: SSE })),
    at: "calls",
    reason: "upstream_unavailable",
    says: "text/event-stream",
  },
  "a stream that ends after a notification": {
    ...SESSIONS,
    ...calling(() => ({ headers: SSE, body: eventOf(LOG) })),
    at: "calls",
    reason: "upstream_unavailable",
  },
  "plain text as text/event-stream": {
    ...listing(() => ({ headers: SSE, body: `${HIDDEN.name}\n` })),
    at: "tools",
    reason: "upstream_unavailable",
    says: "text/event-stream",
  },
  "an answer in an event of another name": {
    ...listing((json) => ({ headers: SSE, body: `event: result\ndata: ${json}\n\n` })),
    at: "tools",
    reason: "upstream_unavailable",
  },
  "a stream that ends inside its answer": {
    ...calling((json) => ({ headers: SSE, body: `id: 1\ndata: ${json.slice(0, -9)}` })),
    at: "calls",
    reason: "upstream_unavailable",
  },
  "a connection that breaks inside an answer": {
    ...calling((json) => ({ headers: SSE, body: `data: ${json.slice(0, -9)}`, ending: "broken" })),
    at: "calls",
    reason: "upstream_unavailable",
  },
  "gzip that is not gzip": {
    ...listing((json) => ({ headers: { ...JSON_TYPE, "content-encoding": "gzip" }, body: json })),
    at: "tools",
    reason: "unfilterable_reply",
    says: "gzip",
  },
  "a list in UTF-16": {
    ...listing((json) => ({ headers: JSON_TYPE, body: Buffer.from(json.padEnd(200_000), "utf16le") })),
    at: "tools",
    reason: "unfilterable_reply",
  },
  "both Content-Length and chunks": {
    ...raw(OK, (body) => `Content-Length: ${body.length}\r\nTransfer-Encoding: chunked\r\n\r\n${chunked(body)}`),
    at: "connect",
    reason: "upstream_unavailable",
  },
  "a web page with status 500": {
    ...calling(() => ({ status: 500, headers: { "content-type": "text/html" }, body: "<h1>Traceback</h1>" })),
    at: "calls",
    reason: "upstream_failed",
    says: "500",
  },
};

/** The official clients can use these directly. docs/compatibility.md gives the same reasons. */
export const UNSAFE: Rows<Refused & { security: string }> = {
  "307 to another path": {
    ...redirect(307, "/mcp", ({ prefix }) => `${prefix}/admin`),
    at: "connect",
    reason: "upstream_misconfigured",
    says: "upstream.path",
    security: "Policy is for one path, and a caller's header such as X-Forwarded-Prefix can steer a redirect.",
  },
  "a content encoding that no one knows": {
    ...encoded("rot0", String),
    at: "tools",
    reason: "unfilterable_reply",
    says: "rot0",
    security: "A caller that can decode it would read a list that was not filtered.",
  },
  "a list that inflates past 16 MiB": {
    ...listing((json) => ({
      headers: { ...JSON_TYPE, "content-encoding": "gzip" },
      body: gzipSync(json.replace('"tools"', `"padding":"${"x".repeat(17 << 20)}","tools"`), { level: 1 }),
    })),
    at: "tools",
    reason: "list_too_large",
    security: "A list is buffered to be filtered, so its size must have a bound.",
  },
};
