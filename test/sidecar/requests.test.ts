import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { rpc, send, toolCall } from "../harness/calls.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { GRANTS, SCOPES, Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
let stack: Stack;
let token: string;
beforeAll(async () => {
  stack = await Stack.withSidecar(teardown);
  token = await stack.token("reader");
});
beforeEach(() => stack.upstream.reset());

const callWith = (params: string) => `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{${params}}}`;
const ALLOWED = toolCall("get_ticket");
const STATELESS = rpc("tools/call", {
  name: "get_ticket",
  _meta: { "io.modelcontextprotocol/protocolVersion": "2026-07-28" },
});
const MIRRORED = { "mcp-protocol-version": "2026-07-28", "mcp-method": "tools/call", "mcp-name": "get_ticket" };

function startUpload(headers: object) {
  const upload = request(stack.url, {
    method: "POST",
    headers: { "content-type": "application/json", authorization: `Bearer ${token}`, ...headers },
  });
  const outcome = once(upload, "response").then(
    async ([response]) => `${response.statusCode} ${JSON.parse(await text(response)).error?.data.reason}`,
  );
  return { upload: upload.on("error", () => undefined), outcome };
}

describe("what policy allows", () => {
  it.each([
    ["a listed tool", ALLOWED],
    ["a tool that a pattern covers", toolCall("search_all")],
    ["a resource", rpc("resources/read", { uri: "tickets://public/1" })],
    [
      "a subscription",
      rpc("subscriptions/listen", {
        notifications: { toolsListChanged: true, resourceSubscriptions: ["tickets://public/1"] },
      }),
    ],
    ["a prompt", rpc("prompts/get", { name: "summarise" })],
    ["a completion", rpc("completion/complete", { ref: { type: "ref/resource", uri: "tickets://public/{id}" } })],
    ["the old handshake", rpc("initialize", {})],
    ["the new handshake", rpc("server/discover")],
    ["a notification", { jsonrpc: "2.0", method: "notifications/initialized" }],
    ["a response to the server", { jsonrpc: "2.0", id: 4, result: {} }],
    ["a batch", [ALLOWED, rpc("ping", undefined, 2)]],
    ["arguments that differ only in case", rpc("tools/call", { name: "get_ticket", arguments: { name: 1, Name: 2 } })],
  ])("passes: %s", async (_name, body) => {
    expect((await stack.send({ token, body })).outcome).toBe("200");
    expect(stack.upstream.seen.map((seen) => JSON.parse(seen.body.toString()))).toEqual([body]);
  });

  it("reaches the server byte for byte", async () => {
    const body = Buffer.from(
      ` ${callWith('"name" : "get\\u005fticket",\r\n"arguments":{"n":12345678901234567890, "é":1.0}')}\n`,
    );
    await stack.send({ token, body, headers: { "content-type": "application/json; charset=UTF-8" } });
    expect(stack.upstream.seen[0].body).toEqual(body);
  });

  it("goes to the upstream's own path and host, from either spelling of the URL", async () => {
    await send(`${stack.url}/?tenant=a`, { token, body: ALLOWED });
    await stack.enforce({ upstream: { port: stack.upstream.port, path: "/v2/rpc/", host: "tickets.internal" } });
    await stack.send({ token, body: ALLOWED });
    await stack.enforce();
    expect(stack.upstream.seen.map(({ url, headers }) => `${headers.host}${url}`)).toEqual([
      `127.0.0.1:${stack.upstream.port}/mcp?tenant=a`,
      "tickets.internal/v2/rpc/",
    ]);
  });
});

describe("what policy does not allow", () => {
  it.each([
    ["another scope's tool", toolCall("purge", "abc"), "not_granted"],
    ["a tool of no scope", toolCall("nothing", "abc"), "not_granted"],
    ["a tool in another case", toolCall("GET_TICKET", "abc"), "not_granted"],
    ["a prompt that has a tool's name", rpc("prompts/get", { name: "get_ticket" }, "abc"), "not_granted"],
    ["a resource", rpc("resources/read", { uri: "tickets://private/1" }, "abc"), "not_granted"],
    ["an old subscription", rpc("resources/subscribe", { uri: "tickets://private/1" }, "abc"), "not_granted"],
    [
      "a new subscription",
      rpc(
        "subscriptions/listen",
        { notifications: { resourceSubscriptions: ["tickets://public/1", "tickets://private/1"] } },
        "abc",
      ),
      "not_granted",
    ],
    ["a completion", rpc("completion/complete", { ref: { type: "ref/prompt", name: "audit" } }, "abc"), "not_granted"],
    [
      "path traversal out of a pattern",
      rpc("resources/read", { uri: "tickets://public/%2e%2e/private/1" }, "abc"),
      "ambiguous_uri",
    ],
  ])("is a JSON-RPC error with the request's id: %s", async (_name, body, reason) => {
    const { status, json } = await stack.send({ token, body });
    expect({ status, json }).toEqual({
      status: 200,
      json: { jsonrpc: "2.0", id: "abc", error: { code: 403, message: expect.any(String), data: { reason } } },
    });
    expect(stack.upstream.seen).toEqual([]);
  });

  it("is 403, naming held and needed scopes, where a new token would help", async () => {
    const { outcome, headers, json } = await stack.send({
      token: await stack.token("writer", { scope: "tickets:read" }),
      body: toolCall("close_ticket", 9),
    });
    expect(outcome).toBe("403 insufficient_scope");
    expect(headers["www-authenticate"]).toMatch(
      /^Bearer error="insufficient_scope", scope="tickets:read tickets:write", resource_metadata="http/,
    );
    expect(json).toMatchObject({
      id: 9,
      error: { data: { heldScopes: ["tickets:read"], neededScopes: ["tickets:write"] } },
    });
    expect(stack.upstream.seen).toEqual([]);
  });

  it("is a denial where the client's ceiling means that no token would help", async () => {
    await stack.putClient("writer", { scopes: ["tickets:read"] });
    expect(await stack.call(await stack.token("writer"), "close_ticket")).toBe("200 not_granted");
    await stack.putClient("writer");
    expect(stack.upstream.seen).toEqual([]);
  });

  it("causes its whole batch to be refused", async () => {
    const { json } = await stack.send({
      token,
      body: [ALLOWED, { jsonrpc: "2.0", method: "notifications/initialized" }, toolCall("purge", 2)],
    });
    expect(json.map(({ id, error }) => `${id} ${error.data.reason}`)).toEqual(["1 not_granted", "2 not_granted"]);
    expect(stack.upstream.seen).toEqual([]);
  });
});

describe("a method that MCP does not have", () => {
  beforeAll(() =>
    stack.enforce({
      scopes: SCOPES.map((scope, index) => ({
        ...scope,
        methods: [["skills/*", "tools*"], ["events/poll"], ["admin/reset"]][index],
      })),
    }),
  );
  afterAll(() => stack.enforce());

  it.each([rpc("skills/get", { Name: "x" }), rpc("skills/list", [1]), { jsonrpc: "2.0", method: "skills/changed" }])(
    "passes where a granted scope lists it: $method",
    async (body) => {
      expect((await stack.send({ token, body })).outcome).toBe("200");
      expect(stack.upstream.seen.map((seen) => JSON.parse(seen.body.toString()))).toEqual([body]);
    },
  );

  it.each([
    ["another scope's", rpc("admin/reset"), "200 not_granted"],
    ["no scope's", rpc("admin/other"), "200 unknown_method"],
    ["one of MCP's, which a pattern cannot open", toolCall("purge"), "200 not_granted"],
    ["one that a server could take for tools/call", rpc("tools/Call", { name: "purge" }), "200 unknown_method"],
    ["the same, spelt with a dot", rpc("tools.call", { name: "purge" }), "200 unknown_method"],
  ])("is refused where it is %s", async (_name, body, outcome) => {
    expect((await stack.send({ token, body })).outcome).toBe(outcome);
    expect(stack.upstream.seen).toEqual([]);
  });

  it("asks for the scope that would cover it", async () => {
    const narrow = await stack.token("writer", { scope: "tickets:read" });
    const { outcome, json } = await stack.send({ token: narrow, body: rpc("events/poll") });
    expect([outcome, json.error.data.neededScopes]).toEqual(["403 insufficient_scope", ["tickets:write"]]);
    expect(stack.upstream.seen).toEqual([]);
  });
});

describe("a malformed or ambiguous request", () => {
  it.each([
    ["a repeated key", "400 ambiguous_key", { body: callWith('"name":"purge","name":"get_ticket"') }],
    ["a repeated key, escaped", "400 ambiguous_key", { body: callWith('"n\\u0061me":"purge","name":"get_ticket"') }],
    ["Name beside name", "400 ambiguous_key", { body: callWith('"name":"get_ticket","Name":"purge"') }],
    [
      "a name with a NUL in its key",
      "400 ambiguous_key",
      { body: callWith('"name\\u0000":"purge","name":"get_ticket"') },
    ],
    [
      "a dotless i in uri",
      "400 ambiguous_key",
      { body: rpc("resources/read", { uri: "tickets://public/1", urı: "tickets://private/1" }) },
    ],
    ["a long s in params", "400 ambiguous_key", { body: { ...ALLOWED, paramſ: { name: "purge" } } }],
    [
      "METHOD in a response",
      "400 ambiguous_key",
      { body: { jsonrpc: "2.0", id: 1, result: {}, METHOD: "tools/call" } },
    ],
    [
      "Name in a completion's ref",
      "400 ambiguous_key",
      { body: rpc("completion/complete", { ref: { type: "ref/prompt", name: "summarise", Name: "audit" } }) },
    ],
    ["a request that is also a response", "400 invalid_message", { body: { ...toolCall("get_ticket"), result: {} } }],
    ["a call with no id", "400 invalid_message", { body: { ...ALLOWED, id: undefined } }],
    ["a null id", "400 invalid_message", { body: { ...ALLOWED, id: null } }],
    ["an id of 1,025 characters", "400 invalid_message", { body: { ...ALLOWED, id: "a".repeat(1025) } }],
    ["no jsonrpc", "400 invalid_message", { body: { ...ALLOWED, jsonrpc: undefined } }],
    ["a batch in a batch", "400 invalid_message", { body: [[toolCall("purge")]] }],
    ["an empty batch", "400 invalid_message", { body: [] }],
    ["params in a list", "400 invalid_params", { body: rpc("tools/call", ["purge"]) }],
    ["a name in a list", "400 invalid_params", { body: rpc("tools/call", { name: ["get_ticket"] }) }],
    ["a name with a NUL", "400 invalid_params", { body: toolCall("search_\0") }],
    [
      "a subscription of an unknown kind",
      "400 invalid_params",
      { body: rpc("subscriptions/listen", { notifications: { secrets: ["t"] } }) },
    ],
    [
      "two messages in a row",
      "400 invalid_json",
      { body: JSON.stringify(ALLOWED) + JSON.stringify(toolCall("purge")) },
    ],
    ["two byte-order marks", "400 invalid_json", { body: `\uFEFF\uFEFF${JSON.stringify(ALLOWED)}` }],
    ["UTF-16", "400 invalid_json", { body: Buffer.from(JSON.stringify(ALLOWED), "utf16le") }],
    ["bytes that are not UTF-8", "400 invalid_json", { body: Buffer.from(callWith('"name":"search_\xff"'), "latin1") }],
    ["no body", "400 invalid_json", { body: "" }],
    ["129 levels", "400 too_deep", { body: "[".repeat(129) }],
    ["250,001 objects", "400 too_many_values", { body: rpc("ping", { a: Array(250_001).fill({}) }) }],
    [
      "50,001 objects, and a key with a line break",
      "400 too_many_values",
      { body: rpc("ping", { a: Array(50_001).fill({}), "\n": 1 }) },
    ],
    [
      "1,001 subscriptions",
      "400 invalid_params",
      {
        body: rpc("subscriptions/listen", {
          notifications: { resourceSubscriptions: Array(1001).fill("tickets://public/1") },
        }),
      },
    ],
    ["101 messages", "400 batch_too_large", { body: Array(101).fill(ALLOWED) }],
    ["text/plain", "415 unsupported_media_type", { body: ALLOWED, headers: { "content-type": "text/plain" } }],
    [
      "another charset",
      "415 unsupported_media_type",
      { body: ALLOWED, headers: { "content-type": "application/json; charset=utf-7" } },
    ],
    [
      "gzip",
      "415 unsupported_media_type",
      { body: gzipSync(JSON.stringify(ALLOWED)), headers: { "content-encoding": "gzip" } },
    ],
    ["another Mcp-Method", "400 header_mismatch", { body: rpc("ping"), headers: { "mcp-method": "tools/call" } }],
    ["another Mcp-Name", "400 header_mismatch", { body: ALLOWED, headers: { "mcp-name": "purge" } }],
    [
      "another Mcp-Name where none is needed",
      "400 header_mismatch",
      {
        body: rpc("resources/subscribe", { uri: "tickets://public/1" }),
        headers: { "mcp-name": "tickets://private/1" },
      },
    ],
    [
      "another Mcp-Name in base64",
      "400 header_mismatch",
      { body: ALLOWED, headers: { "mcp-name": `=?base64?${btoa("purge")}?=` } },
    ],
    ...["mcp-protocol-version", "mcp-method", "mcp-name"].map((missing) => [
      `no ${missing} in the newest revision`,
      "400 header_mismatch",
      { body: STATELESS, headers: Object.fromEntries(Object.entries(MIRRORED).filter(([name]) => name !== missing)) },
    ]),
    [
      "another revision in its header",
      "400 header_mismatch",
      { body: STATELESS, headers: { ...MIRRORED, "mcp-protocol-version": "2025-11-25" } },
    ],
    ["an unknown method", "200 unknown_method", { body: rpc("skills/get") }],
    ["a method of Object", "200 unknown_method", { body: rpc("constructor") }],
    [
      "an unknown method in the newest revision",
      "404 unknown_method",
      { body: rpc("skills/get"), headers: { "mcp-protocol-version": "2026-07-28" } },
    ],
    ["an unknown notification", "400 unknown_method", { body: { jsonrpc: "2.0", method: "notifications/purge" } }],
    ["an Origin", "403 origin_not_allowed", { body: ALLOWED, headers: { origin: "https://evil.example" } }],
    ["PUT", "405 method_not_allowed", { body: ALLOWED, method: "PUT" }],
    ["a DELETE with a body", "400 unexpected_body", { body: toolCall("purge"), method: "DELETE" }],
  ])("with %s gets %s", async (_name, outcome, options) => {
    expect((await stack.send({ token, ...options })).outcome).toBe(outcome);
    expect(stack.upstream.seen).toEqual([]);
  });

  it("passes with mirrored headers that agree", async () => {
    const headers = {
      "mcp-method": "tools/call",
      "mcp-name": `=?base64?${Buffer.from("search_é").toString("base64")}?=`,
    };
    expect((await stack.send({ token, body: toolCall("search_é"), headers })).outcome).toBe("200");
  });

  it("passes in the newest revision with its Mcp-Param headers, and with no session whatever it claims", async () => {
    const headers = { ...MIRRORED, "mcp-param-region_id": "eu", "mcp-session-id": "anything" };
    expect((await stack.send({ token, body: STATELESS, headers })).outcome).toBe("200");
    expect(stack.upstream.seen[0].headers).toMatchObject({ ...MIRRORED, "mcp-param-region_id": "eu" });
    expect(stack.upstream.seen[0].headers["mcp-session-id"]).toBeUndefined();
  });

  it("is refused with a token in its URL", async () => {
    expect((await send(`${stack.url}?access_token=${token}`, { token, body: ALLOWED })).outcome).toBe(
      "400 token_in_query",
    );
    expect(stack.upstream.seen).toEqual([]);
  });

  it.each([
    ["declared", { "content-length": 4 * 1024 * 1024 + 1 }, 10],
    ["not declared", {}, 4 * 1024 * 1024 + 1],
  ])("is refused before its end when it is past the limit, and its length is %s", async (_name, headers, bytesSent) => {
    const { upload, outcome } = startUpload(headers);
    upload.write(Buffer.alloc(bytesSent, " "));
    expect(await outcome).toBe("413 body_too_large");
    upload.destroy();
    expect(stack.upstream.seen).toEqual([]);
  });

  it("is refused while too many large ones are in progress, while small ones and another caller's still pass", async () => {
    const held = [];
    const large = { token, body: JSON.stringify(ALLOWED).padEnd(4 * 1024 * 1024) };
    for (let count = 0; count < 12; count++) {
      const next = stack.upstream.next();
      held.push({ answer: stack.send(large), response: await next });
    }
    stack.upstream.reset();
    expect((await stack.send(large)).outcome).toBe("503 overloaded");
    expect(stack.upstream.seen).toEqual([]);
    expect(await stack.call(token)).toBe("200");
    expect((await stack.send({ ...large, token: await stack.token("writer") })).outcome).toBe("200");
    for (const { response } of held) response.end();
    await Promise.all(held.map(({ answer }) => answer));
  });

  it("passes at the limit exactly", async () => {
    expect((await stack.send({ token, body: JSON.stringify(ALLOWED).padEnd(4 * 1024 * 1024) })).outcome).toBe("200");
  });

  it("is refused if its token is revoked while its body is on the way", async () => {
    const slow = await stack.token("reader");
    expect(await stack.call(slow)).toBe("200");
    const { upload, outcome } = startUpload({ authorization: `Bearer ${slow}`, expect: "100-continue" });
    upload.flushHeaders();
    await once(upload, "continue");
    await stack.post("/revoke", "reader", { token: slow });
    await expect.poll(() => stack.call(slow)).toBe("401 token_revoked");
    stack.upstream.reset();
    upload.end(JSON.stringify(ALLOWED));
    expect(await outcome).toBe("401 token_revoked");
    expect(stack.upstream.seen).toEqual([]);
  });
});

describe("identity headers", () => {
  const identityIn = ({ headers }) =>
    Object.fromEntries(Object.entries(headers).filter(([name]) => /scopeward|authorization|dpop|^mcp/.test(name)));

  it("replace the caller's credentials, and any that the caller sent", async () => {
    const writer = await stack.token("writer");
    const headers = {
      "X-Scopeward-Subject": "admin",
      "x-scopeward-groups": "root",
      X_Scopeward_Username: "root",
      dpop: "proof",
      mcp_name: "purge",
      ...(await stack.startSession(writer, "s")),
    };
    await stack.send({ token: writer, body: ALLOWED, headers });
    expect(identityIn(stack.upstream.seen[0])).toEqual({
      "x-scopeward-subject": "client:support/writer",
      "x-scopeward-client-id": "writer.support",
      "x-scopeward-scopes": "tickets:read tickets:write",
      "mcp-session-id": "s",
    });
  });

  it("cannot be removed by naming them in Connection", async () => {
    const { upload, outcome } = startUpload({
      connection: "close, x-scopeward-subject, content-type, x-hop",
      "x-hop": "1",
    });
    upload.end(JSON.stringify(ALLOWED));
    await outcome;
    expect(stack.upstream.seen[0].headers["x-scopeward-subject"]).toBe("client:support/reader");
    expect(stack.upstream.seen[0].headers["content-type"]).toBe("application/json");
    expect(stack.upstream.seen[0].headers["x-hop"]).toBeUndefined();
  });

  it("keep a person's names as text, and a person gets what their group is granted and not what their client is", async () => {
    await stack.enforce({
      grants: [
        ...GRANTS,
        { scopes: ["tickets:admin"], subjects: [{ kind: "Group", name: "a,b" }], via: [{ name: "reader" }] },
      ],
    });
    const person = await stack.mint({
      sub: "user:1",
      username: "zoë\r\nx: 100%",
      groups: ["a,b", "c d"],
      scope: "tickets:read tickets:admin",
    });
    expect(await stack.call(person, "get_ticket")).toBe("200 not_granted");
    expect(await stack.call(person, "purge")).toBe("200");
    await stack.enforce();
    expect(stack.upstream.seen.map(identityIn)).toEqual([
      {
        "x-scopeward-subject": "user:1",
        "x-scopeward-client-id": "reader.support",
        "x-scopeward-scopes": "tickets:admin",
        "x-scopeward-username": "zo%C3%AB%0D%0Ax: 100%25",
        "x-scopeward-groups": "a%2Cb,c d",
      },
    ]);
  });
});
