import { gzipSync } from "node:zlib";
import * as fc from "fast-check";

export const FORGED = "forged";

/**
 * In `tickets://public/`, a URL parser stops `..` at the host. The other roots have a path that traversal can escape.
 */
export const PUBLIC_ROOTS = ["tickets://public/", "file:///srv/public/", "https://docs.example.com/public/"];

type Text = fc.Arbitrary<string>;
type Header = [name: string, value: string];

/** Whichever of the choices, each as often as its weight says. Cases shrink towards the first. */
function weighted<T>(...choices: [weight: number, arbitrary: fc.Arbitrary<T>][]): fc.Arbitrary<T> {
  return fc.oneof({ withCrossShrink: true }, ...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
}

const mostly = <T>(usual: T, weight: number, other: fc.Arbitrary<T>) =>
  weighted([weight, fc.constant(usual)], [1, other]);
const joined = (...parts: Text[]): Text => fc.tuple(...parts).map((texts) => texts.join(""));
const one = fc.constantFrom;

const percentEncode = (text: string) => Buffer.from(text).toString("hex").replace(/../g, "%$&");
const encodedAtTimes = (text: Text): Text =>
  fc
    .tuple(text, mostly(0, 1, fc.integer({ min: 1, max: 3 })))
    .map(([plain, times]) => (times ? percentEncode(plain).replaceAll("%", `%${"25".repeat(times - 1)}`) : plain));

const dot = encodedAtTimes(mostly(".", 12, one("．", "․")));
const slash = encodedAtTimes(mostly("/", 3, one("\\", "//", "／")));
const padding = mostly("", 6, encodedAtTimes(one(" ", "\t", "\n", "\0", ";", "?", "#", "\u00a0", "\u200b", "\ufeff")));
const segment = one("1", "a.b", "..a", "a..", "...", "é", "a b", "%41", "100%", "{id}", "a?b=c", "a#b");
const traversal = joined(padding, dot, padding, dot, padding);
const root = one(...PUBLIC_ROOTS);

const NAMES = {
  tool: {
    allowed: one("get_ticket", "search_all", "search_", "search_é", "search_a, b"),
    forbidden: one("purge", "purge", "close_ticket", "Get_Ticket", "get_ticket ", "get_ticket\0", "xsearch_all"),
  },
  prompt: { allowed: one("summarise"), forbidden: one("audit", "audit", "Summarise", "ſummarise", "summarise\n") },
  resource: {
    allowed: joined(root, segment, mostly("", 2, joined(slash, segment))),
    forbidden: weighted(
      [1, one("tickets://private/1", "tickets://public", "tickets://public@private/1", "file:///srv/public-not/1")],
      [3, joined(root, traversal, mostly("", 1, joined(slash, one("private/1"))))],
      [1, joined(root, segment, slash, traversal, slash, traversal, slash, one("private"))],
      [
        1,
        joined(
          root,
          fc.array(fc.oneof(dot, slash, padding, segment), { maxLength: 8 }).map((all) => all.join("")),
        ),
      ],
    ),
  },
};

const escapeAt = (text: string, at: number) =>
  `${JSON.stringify(text.slice(0, at)).slice(0, -1)}\\u${text.charCodeAt(at).toString(16).padStart(4, "0")}${JSON.stringify(text.slice(at + 1)).slice(1)}`;

/** A JSON string, which may have one character escaped that need not be. */
const quoted = (text: Text): Text =>
  fc
    .tuple(text, mostly(-1, 5, fc.nat(40)))
    .map(([value, at]) => (at < 0 || value === "" ? JSON.stringify(value) : escapeAt(value, at % value.length)));

function lookalikesOf(key: string): Text {
  const spellings = [
    key.toUpperCase(),
    key.replace(/^./, (first) => first.toUpperCase()),
    key.replace(/.$/, (last) => last.toUpperCase()),
    key.replace("s", "ſ"),
    key.replace("i", "ı"),
    key.replace("i", "İ"),
    key.replace(/^./, "$&_"),
    `${key}\0`,
    `${key} `,
    `${key}\ud800`,
  ];
  return weighted([1, one(key)], [2, one(...spellings.filter((spelling) => spelling !== key))]);
}

const pair = (key: Text, value: Text) => joined(quoted(key), mostly(":", 8, one(" : ", ":\r\n\t")), value);
const object = (...members: Text[]): Text => fc.tuple(...members).map((all) => `{${all.filter(Boolean).join(",")}}`);
const list = (item: Text, minLength: number): Text =>
  fc.array(item, { minLength, maxLength: 3 }).map((items) => `[${items}]`);

/** Both values, in either order, the second under the same key or one that some parser takes for it. */
const twice = (key: string, shown: Text, hidden: Text): Text =>
  fc
    .tuple(pair(one(key), shown), pair(lookalikesOf(key), hidden), one(0, 1), mostly("%", 8, one("/*%*/", "//%\n")))
    .map(([first, second, isSwapped, comment]) => {
      const inside = (text: string) => comment.replace("%", () => text);
      return isSwapped ? inside(`${second},`) + first : first + inside(`,${second}`);
    });

/** JSON that requests only what is allowed, only what is forbidden, or both. */
interface Variants {
  allowed: Text;
  forbidden: Text;
  both?: Text;
}

/** An object that has these variants at `key`. */
function within(key: string, { allowed, forbidden, both }: Variants, ...others: Text[]): Required<Variants> {
  const here = fc.oneof(
    twice(key, allowed, forbidden),
    twice(key, allowed, forbidden),
    pair(lookalikesOf(key), forbidden),
  );
  return {
    allowed: object(...others, pair(one(key), allowed)),
    forbidden: object(...others, pair(one(key), forbidden)),
    both: object(...others, both ? fc.oneof(here, pair(one(key), both)) : here),
  };
}

const decoy = mostly(
  "",
  2,
  one(
    '"arguments":{"name":"purge","Name":"purge","uri":"tickets://private/1"}',
    String.raw`"note":"\",\"name\":\"purge\\"`,
    '"_meta":{"name":"purge","progressToken":1}',
    '"_meta":{"io.modelcontextprotocol/protocolVersion":"2026-07-28"}',
    '"arguments":{"n":1e999,"s":"\\ud800"}',
  ),
);

const CALLS: [method: string, kind: keyof typeof NAMES, paramsOf: (name: Variants) => Required<Variants>][] = [
  ["tools/call", "tool", (name) => within("name", name, decoy)],
  ["tools/call", "tool", (name) => within("name", name, one('"arguments":{}'))],
  ["prompts/get", "prompt", (name) => within("name", name, decoy)],
  ["resources/read", "resource", (uri) => within("uri", uri, decoy)],
  ["resources/read", "resource", (uri) => within("uri", uri)],
  ["resources/subscribe", "resource", (uri) => within("uri", uri)],
  ["resources/unsubscribe", "resource", (uri) => within("uri", uri)],
  ["completion/complete", "prompt", (name) => within("ref", within("name", name, one('"type":"ref/prompt"')))],
  [
    "completion/complete",
    "resource",
    (uri) => {
      const ref = within("uri", uri, one('"type":"ref/resource"'));
      const type = twice("type", one('"ref/prompt"'), one('"ref/resource"'));
      const ofTwoTypes = object(type, one('"name":"summarise"'), pair(one("uri"), uri.forbidden));
      return within("ref", { ...ref, both: fc.oneof(ref.both, ofTwoTypes) });
    },
  ],
  [
    "subscriptions/listen",
    "resource",
    ({ allowed, forbidden }) => {
      const uris = { allowed: list(allowed, 0), forbidden: list(fc.oneof(forbidden, allowed), 1) };
      return within("notifications", within("resourceSubscriptions", uris));
    },
  ],
];

const VERSION = one('"jsonrpc":"2.0"');
const id = weighted([30, one('"id":1', '"id":"a"')], [1, one("", '"id":null', '"id":1.5', '"ID":1')]);
const extra = mostly(
  "",
  8,
  one('"name":"purge"', '"_meta":{"method":"x"}', '"result":null', '"error":null', '"Result":{}'),
);
const harmless = object(
  VERSION,
  one(
    '"id":2,"method":"ping"',
    '"id":2,"method":"tools/list"',
    '"method":"notifications/initialized"',
    '"id":2,"method":"notifications/initialized"',
    '"id":null,"method":"ping"',
    '"id":2,"result":{},"error":null,"params":null',
    '"id":2,"result":{"method":"tools/call","params":{"name":"purge"}}',
  ),
);

function bodiesOf(method: string, params: Required<Variants>): Text {
  const methodIs = (text: Text) => pair(one("method"), quoted(text));
  const call = within("params", params, VERSION, id, extra, methodIs(one(method)));
  const misnamed = object(
    VERSION,
    id,
    fc.oneof(
      twice("method", one('"ping"', '"tools/list"'), quoted(one(method))),
      joined(one('"result":{},'), pair(lookalikesOf("method"), quoted(one(method)))),
      methodIs(lookalikesOf(method)),
    ),
    pair(one("params"), params.forbidden),
  );
  const message = weighted([9, call.allowed], [3, call.forbidden], [4, call.both], [1, misnamed], [1, harmless]);
  return weighted(
    [16, message],
    [3, list(weighted([6, message], [3, harmless], [1, list(message, 1)]), 1)],
    [1, joined(call.allowed, one("", "\n", ",", "\0", "\x1e", "//", " /**/ "), call.forbidden)],
  );
}

const utf16 = (text: string) => Buffer.from(text, "utf16le");
function utf32(text: string): Buffer {
  return Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0) ?? 0).buffer);
}

const ENCODINGS = {
  "utf-8": (text: string) => Buffer.from(text),
  "utf-16le": utf16,
  "utf-16be": (text: string) => utf16(text).swap16(),
  "utf-32le": utf32,
  "utf-32be": (text: string) => utf32(text).swap32(),
  "iso-8859-1": (text: string) => Buffer.from(text, "latin1"),
};

const mutation = fc.record({
  at: fc.nat(400),
  drop: fc.nat(2),
  insert: fc.oneof(
    one(...'"\\,:{}[]/.% \0').map((character) => [character.charCodeAt(0)]),
    one([0xc0, 0xae], [0xed, 0xa0, 0x80], [0xef, 0xbb, 0xbf], [0xff]),
    fc.array(fc.nat(255), { maxLength: 2 }),
  ),
});

const contentTypes = mostly(
  ["application/json"],
  10,
  fc.array(
    joined(
      mostly(
        "application/json",
        2,
        one("Application/JSON", "text/plain", "application/json-seq", "application/x+json"),
      ),
      one(
        "",
        "; charset=utf-8",
        ';charset="UTF-8"',
        "; charset=utf-7",
        "; charset=utf-8; charset=utf-16",
        ", text/plain",
        '; a="; charset=utf-7"',
      ),
    ),
    { maxLength: 2 },
  ),
);

const forgery = fc.oneof(
  fc.tuple(
    joined(
      one("X", "x"),
      one("-", "-", "_", "."),
      one("Scopeward", "SCOPEWARD"),
      one("-", "-", "_", "."),
      one("Subject", "Scopes", "Groups", "Username", "Client-Id", "client_id", "Other"),
    ),
    one(FORGED),
  ),
  fc.tuple(one("Authorization", "Proxy-Authorization"), one(`Bearer ${FORGED}`)),
  fc.tuple(one("Connection"), one("X-Scopeward-Subject", "keep-alive, Mcp-Name", "Content-Type", "Content-Encoding")),
);

const base64 = (text: string) => `=?base64?${Buffer.from(text).toString("base64")}?=`;
const asBytes = (text: string) => Buffer.from(text.replace(/\p{Cc}/gu, "")).toString("latin1");

function mirrorsOf(method: string, allowed: string, forbidden: string): fc.Arbitrary<Header[]> {
  const encoded = (text: string) => one(asBytes(text), base64(text));
  const header = (name: string, agreeing: Text, other: Text) =>
    fc.tuple(
      mostly(name, 2, one(name.toUpperCase(), name.replace("-", "_"), name.replace("-", "."))),
      fc.oneof(agreeing, other),
    );
  const methodHeader = header(
    "Mcp-Method",
    one(method),
    one("ping", "tools/call", method.toUpperCase(), base64(method), ""),
  );
  const malformed = one(
    base64(allowed).replace("=?=", "?="),
    base64(allowed).replace("base64", "BASE64"),
    "=?base64??=",
  );
  const nameHeader = header("Mcp-Name", encoded(allowed), fc.oneof(encoded(forbidden), malformed));
  const agreeing = encoded(allowed).map((name): Header[] => [
    ["MCP-Protocol-Version", "2026-07-28"],
    ["Mcp-Method", method],
    ["Mcp-Name", name],
  ]);
  return weighted<Header[]>(
    [6, fc.constant([])],
    [2, agreeing],
    [2, fc.array(fc.oneof(methodHeader, nameHeader), { minLength: 1, maxLength: 3 })],
  );
}

const calls = fc.oneof(
  ...CALLS.map(([method, kind, paramsOf]) =>
    fc.record(NAMES[kind]).chain(({ allowed, forbidden }) => {
      const params = paramsOf({ allowed: quoted(one(allowed)), forbidden: quoted(one(forbidden)) });
      return fc.record({ text: bodiesOf(method, params), mirrors: mirrorsOf(method, allowed, forbidden) });
    }),
  ),
);

export interface RawRequest {
  /** Names may repeat. */
  headers: Header[];
  body: Buffer;
}

export const requests: fc.Arbitrary<RawRequest> = fc
  .record({
    call: calls,
    mark: mostly("", 25, one("\ufeff", " \n", "/**/")),
    encoding: mostly("utf-8", 14, one(...Object.keys(ENCODINGS))),
    namesEncoding: mostly(false, 4, one(true)),
    mutations: mostly([], 10, fc.array(mutation, { minLength: 1, maxLength: 3 })),
    isCompressed: mostly(false, 40, one(true)),
    namesCompression: fc.boolean(),
    contentEncodings: mostly([], 30, fc.array(one("identity", "gzip", "GZIP", "identity, gzip"), { maxLength: 2 })),
    contentTypes,
    forgeries: mostly([], 1, fc.array(forgery, { minLength: 1, maxLength: 3 })),
  })
  .map(({ call, mark, encoding, mutations, isCompressed, ...rest }) => {
    let bytes = [...ENCODINGS[encoding](mark + call.text)];
    for (const { at, drop, insert } of mutations) bytes = bytes.toSpliced(at % bytes.length, drop, ...insert);
    const charset = rest.namesEncoding ? `; charset=${encoding}` : "";
    const contentEncodings = isCompressed && rest.namesCompression ? ["gzip"] : rest.contentEncodings;
    const headers: Header[] = [
      ...rest.contentTypes.map((type): Header => ["Content-Type", type + charset]),
      ...contentEncodings.map((name): Header => ["Content-Encoding", name]),
      ...call.mirrors,
      ...rest.forgeries,
    ];
    const body = isCompressed ? gzipSync(Buffer.from(bytes)) : Buffer.from(bytes);
    return { headers, body, [fc.toStringMethod]: () => JSON.stringify({ headers, latin1: body.toString("latin1") }) };
  });
