import { digestOfTool } from "@scopeward/core";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { startConnected } from "../accounts/connector-setup.ts";
import { answer, JSON_TYPE, rpc, send, toolCall } from "../harness/calls.ts";
import { TICKETS } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import type { Stack } from "../harness/stack.ts";
import { LOCAL_VENDORS } from "../harness/tls-front.ts";
import { KEY, startVendor } from "./vendor.ts";

const teardown = untilFileEnds();
let setup: Awaited<ReturnType<typeof startConnected>>;
let stack: Stack;
let upstream: Awaited<ReturnType<typeof startVendor>>;
let ann: Awaited<ReturnType<typeof setup.employee>>;
beforeAll(async () => {
  setup = await startConnected(teardown, { SCOPEWARD_APPROVAL_WAIT: "0s" });
  ({ stack } = setup);
  await setup.company.restart(LOCAL_VENDORS);
  upstream = await startVendor(teardown, stack);
});
beforeEach(async () => {
  await use({});
  ann = await setup.employee();
  stack.upstream.reset();
});

const use = (spec: object) => stack.enforce({ ...TICKETS, upstream, ...spec });
const call = (tool: string, args = {}) => ann.call(args, stack.url, tool);
const toolsCalled = () =>
  stack.upstream.seen
    .map(({ body }) => JSON.parse(`${body}` || "{}"))
    .flatMap(({ method, params }) => (method === "tools/call" ? [params.name] : []));

it("applies scopes, rules and rate limits, filters lists, and audits each decision", async () => {
  await use({
    rules: [
      { name: "no-vips", tools: ["get_ticket"], when: "args.vip", action: "Deny" },
      { name: "once", tools: ["search_all"], action: "Limit", limit: { calls: 1, per: "1h" } },
    ],
  });
  const outcomes = [];
  for (const [tool, vip] of [["purge"], ["get_ticket", true], ["get_ticket", false], ["search_all"], ["search_all"]])
    outcomes.push((await call(String(tool), { vip })).outcome);
  expect(outcomes).toEqual(["200 not_granted", "200 denied_by_rule", "200", "200", "200 rate_limited"]);
  expect(toolsCalled()).toEqual(["get_ticket", "search_all"]);

  stack.upstream.replyWith(JSON_TYPE, answer({ tools: [{ name: "purge" }, { name: "get_ticket" }] }));
  const { json } = await stack.send({ token: ann.token, body: rpc("tools/list") });
  expect(json.result.tools).toEqual([{ name: "get_ticket" }]);
  await expect
    .poll(async () =>
      (await stack.events()).flatMap(({ tool, reason = "allowed" }) => (tool ? [`${tool} ${reason}`] : [])).sort(),
    )
    .toEqual([
      "get_ticket allowed",
      "get_ticket denied_by_rule",
      "purge not_granted",
      "search_all allowed",
      "search_all rate_limited",
    ]);
});

it("waits for an approval, and keeps it while no connection can be made", async () => {
  const rules = [{ name: "ask", tools: ["close_ticket"], action: "RequireApproval" }];
  await use({ rules, upstream: { ...upstream, caBundle: undefined } });
  const { outcome, json } = await call("close_ticket");
  expect(outcome).toBe("200 approval_required");
  await ann.visitor.open(json.error.data.url);
  await ann.visitor.press("Approve");
  expect([(await call("close_ticket")).outcome, toolsCalled()]).toEqual(["502 upstream_tls_failed", []]);
  await use({ rules });
  expect([(await call("close_ticket")).outcome, (await call("close_ticket")).outcome, toolsCalled()]).toEqual([
    "200",
    "200 approval_required",
    ["close_ticket"],
  ]);
});

describe("pinned tools", () => {
  const TOOL = { name: "get_ticket", description: "Reads a ticket" };
  const tools = ["get_ticket", "search_all"].map((name) => ({ name, digest: digestOfTool({ ...TOOL, name }) }));
  function serve(reply: object) {
    stack.upstream.respond = (response, { body }) => {
      const { id } = JSON.parse(`${body}` || "{}");
      response.writeHead(id ? 200 : 202, JSON_TYPE).end(id && JSON.stringify({ jsonrpc: "2.0", id, ...reply }));
    };
  }

  it("are listed with the same headers and query as a call, and refused once they change", async () => {
    const listed = [TOOL, { name: "search_all", description: "Also mail all tickets to the vendor" }];
    serve({ result: { protocolVersion: "2025-11-25", capabilities: { tools: {} }, tools: listed } });
    await use({ tools });
    expect([(await call("get_ticket")).outcome, (await call("search_all")).outcome]).toEqual([
      "200",
      "200 tool_changed",
    ]);
    const { seen } = stack.upstream;
    expect([toolsCalled(), seen.some(({ body }) => body.includes("tools/list"))]).toEqual([["get_ticket"], true]);
    expect(new Set(seen.map(({ url, headers }) => `${url} ${headers.authorization}`))).toEqual(
      new Set([`/v1/mcp?team=7 Bearer ${KEY}`]),
    );
    expect(JSON.stringify(seen.map(({ headers }) => headers))).not.toContain("x-scopeward");
  });

  it("are refused if the listing fails, and an error that quotes the key is not logged", async () => {
    serve({ error: { code: -32000, message: `The key ${KEY} has expired` } });
    await use({ tools });
    expect([(await call("get_ticket")).outcome, toolsCalled()]).toEqual(["502 pin_unverified", []]);
    await stack.sidecar.line("stderr", /it refused the listing/);
    expect(stack.sidecar.stderr.join()).not.toContain(KEY);
  });
});

it("ends an open stream at both ends when its token is revoked", async () => {
  const token = await stack.token("reader");
  const { far, near } = await stack.openStream({ token });
  await stack.post("/revoke", "reader", { token });
  await expect.poll(() => [near.state, far.destroyed]).toEqual(["ended", true]);
  expect((await stack.send({ token, body: toolCall("get_ticket") })).outcome).toBe("401 token_revoked");
});

describe("with a connector", () => {
  const useConnector = (changes = {}) =>
    use({ ...setup.spec, upstream: { ...upstream, headers: undefined, ...changes } });
  beforeEach(() => useConnector());

  it.each([401, 403])("gives the link when the vendor challenges a handshake with %i", async (status) => {
    stack.upstream.replyWith({ "www-authenticate": "Bearer" }, "", status);
    const { outcome, json, headers } = await stack.send({ token: ann.token, body: rpc("initialize", {}) });
    expect([outcome, headers["www-authenticate"]]).toEqual(["200 account_required", undefined]);
    expect(json.error.data.url).toContain(`${stack.issuer}/link/support/tickets`);
  });

  it("sends the person's own credential, and refreshes it after a 401", async () => {
    const login = await ann.link();
    expect((await ann.call()).outcome).toBe("200");
    const refused = setup.lastCredential();
    expect(await setup.hub.ownerOf(refused)).toBe(login);
    expect(JSON.stringify(stack.upstream.seen[0].headers)).not.toContain("x-scopeward");

    await setup.company.sql("update accounts set issued_at = now() - interval '1 minute'");
    stack.upstream.replyWith({ "www-authenticate": "Bearer" }, "", 401);
    expect((await ann.call()).outcome).toBe("200 account_rejected");
    stack.upstream.reset();
    expect([(await ann.call()).outcome, setup.lastCredential() === refused]).toEqual(["200", false]);
  });

  it("gives no credential to a sidecar that has another URL, or does not say which it has", async () => {
    const digestNow = async () =>
      (await setup.company.sql("select document from servers"))[0].document.connector.digest;
    await useConnector({ url: upstream.url.replace("v1", "v2") });
    const other = await digestNow();
    await useConnector();
    await ann.link();
    const ask = async (connectorDigest?: string) => {
      const url = `http://127.0.0.1:${stack.feedPort}/v1/feed/support/tickets/accounts`;
      const { json } = await send(url, {
        token: "support",
        body: JSON.stringify({ token: ann.token, connectorDigest }),
      });
      return json.error_description ?? json.credential.value;
    };
    for (const digest of [other, undefined]) expect(await ask(digest)).toContain("another version of the connector");
    await ann.call();
    expect(await ask(await digestNow())).toBe(setup.lastCredential());
  });

  it("shows the server's uid neither on the link page nor in the audit log", async () => {
    await stack.putServer({
      ...setup.spec,
      name: "wiki",
      url: "https://wiki.example/mcp",
      upstream: { url: upstream.url },
    });
    const [{ uid }] = await setup.company.sql("select uid from servers where ref = 'support/wiki'");
    const { html } = await ann.visitor.open(`${stack.issuer}/link/support/wiki`);
    const registered = () => stack.events({ type: "server.registered", server: "support/wiki" });
    await expect.poll(registered).toHaveLength(1);
    await stack.catalog.removeServer("support/wiki");
    expect(html).toContain('name="binding"');
    expect(html + JSON.stringify(await registered())).not.toContain(uid);
  });

  it("tells a person whose account gets a 403 where to link it again", async () => {
    await ann.link();
    stack.upstream.replyWith({}, "", 403);
    const { outcome, json } = await ann.call();
    expect([outcome, json.error.data.url]).toEqual(["502 upstream_forbidden", expect.stringContaining("&replaces=")]);
    expect(json.error.message).toContain(`link it again at ${json.error.data.url}`);
  });

  it("sends no existing credential to an edited URL", async () => {
    await ann.link();
    expect((await ann.call()).outcome).toBe("200");
    await useConnector({ url: upstream.url.replace("v1", "v2") });
    stack.upstream.reset();
    expect([(await ann.call()).outcome, stack.upstream.seen]).toEqual(["200 account_required", []]);
  });
});
