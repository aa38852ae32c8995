import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { rpc, scrape, send, toolCall } from "../harness/calls.ts";
import { toGroup } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { GRANTS, Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
const RULES = [
  { name: "large", tools: ["search_amounts"], when: "has(args.amount) && args.amount > 500", action: "Deny" },
  { name: "wider", tools: ["search_all"], action: "RequireScopes", scopes: ["tickets:write"], message: "Ask first." },
  { name: "once", tools: ["search_once"], action: "Limit", limit: { calls: 1, per: "1h", by: "Subject" } },
  { name: "ask", tools: ["search_ask"], action: "RequireApproval", approvers: [{ kind: "Group", name: "leads" }] },
];
const NO_WAIT = { SCOPEWARD_APPROVAL_WAIT: "0s" };
let stack: Stack;
beforeAll(async () => {
  stack = await Stack.start(teardown);
  await stack.putServer({ rules: RULES, grants: [...GRANTS, toGroup("support", "tickets:write")] });
  await stack.startSidecar(NO_WAIT);
});
beforeEach(() => stack.upstream.reset());

let people = 0;
const person = () => stack.mint({ sub: `user:${++people}`, groups: ["support"], scope: "tickets:read" });

it("applies a rule to an argument whose key has an escape, whatever keys an earlier request had", async () => {
  const token = await stack.token("reader");
  const call = (args: string) =>
    stack.send({
      token,
      body: JSON.stringify(rpc("tools/call", { name: "search_amounts", arguments: 0 })).replace(":0", `:${args}`),
    });
  expect((await call(String.raw`{"account":1,"\\u0061":1}`)).outcome).toBe("200");
  stack.upstream.reset();
  expect([(await call(String.raw`{"account":1,"\u0061mount":900}`)).outcome, stack.upstream.seen]).toEqual([
    "200 denied_by_rule",
    [],
  ]);
});

describe("a step-up", () => {
  const LACK = "This needs a token that also holds tickets:write.";

  it.each([
    ["close_ticket", `${LACK} Sign in to this server again, and allow that scope.`],
    ["search_all", `Ask first. ${LACK} Sign in to this server again, and allow that scope.`],
  ])("for %s tells a person which scope is missing and how to get it", async (tool, message) => {
    const { outcome, json, headers } = await stack.send({ token: await person(), body: toolCall(tool) });
    expect([outcome, json.error.message, stack.upstream.seen]).toEqual(["403 insufficient_scope", message, []]);
    expect(headers["www-authenticate"]).toMatch(/error_description="[^"]*allow tickets:write\."$/);
  });

  it("tells a client what to request", async () => {
    const token = await stack.token("writer", { scope: "tickets:read" });
    expect((await stack.send({ token, body: toolCall("close_ticket") })).json.error.message).toBe(
      `${LACK} Request a token with the scopes "tickets:read tickets:write".`,
    );
  });

  it.each([
    ["Codex", "codex-mcp-client/0.177.3", "other", "codex mcp login <server> --scopes tickets:read,tickets:write"],
    ["opencode", "opencode/1.19.5", "other", "opencode mcp auth <server>"],
    ["Gemini CLI", "node", "gemini-cli-mcp-client", "/mcp auth <server>"],
  ])("reaches %s, which hides a 403, as an error that names its command", async (_app, userAgent, name, command) => {
    const [token, headers] = [await person(), { "user-agent": userAgent }];
    await stack.send({ token, headers, body: rpc("initialize", { clientInfo: { name } }) });
    stack.upstream.reset();
    const { outcome, json } = await stack.send({ token, headers, body: toolCall("close_ticket") });
    expect([outcome, stack.upstream.seen]).toEqual(["200 insufficient_scope", []]);
    for (const part of [LACK, command]) expect(json.error.message).toContain(part);
  });
});

it.each([
  ["claude-code", 403, true],
  ["inspector-cli", -31403, true],
  ["a-program", 403, false],
])("gives %s a denial with the code %i, and says that no sign-in helps: %s", async (name, code, hasHint) => {
  const token = await person();
  await stack.send({ token, body: rpc("initialize", { clientInfo: { name } }) });
  stack.upstream.reset();
  const { outcome, json } = await stack.send({ token, body: toolCall("purge") });
  expect([
    outcome,
    json.error.code,
    json.error.message.endsWith("Signing in again will not help."),
    stack.upstream.seen,
  ]).toEqual(["200 not_granted", code, hasHint, []]);
});

describe("a caller that is refused in a loop", () => {
  async function repeat(times: number, call: (at: number) => Promise<{ outcome: string }>) {
    const outcomes: string[] = [];
    for (let sent = 0; sent < times; sent += 20)
      outcomes.push(
        ...(await Promise.all(Array.from({ length: 20 }, async (_, at) => (await call(sent + at)).outcome))),
      );
    return outcomes;
  }

  it("causes a bounded number of events and log lines if its token is revoked or expired, and all are counted", async () => {
    const pod = await stack.startPod();
    const call = (token: string) => send(pod.url, { token, body: toolCall("get_ticket") });
    const revoked = await stack.mint({ sub: "user:revoked", groups: ["support"] });
    const expired = await stack.mint({
      sub: "user:expired",
      groups: ["support"],
      exp: Math.ceil(Date.now() / 1000) + 2,
    });
    expect([(await call(revoked)).outcome, (await call(expired)).outcome]).toEqual(["200", "200"]);
    await stack.post("/revoke", "reader", { token: revoked });
    await expect.poll(async () => (await call(revoked)).outcome).toBe("401 token_revoked");
    await expect.poll(async () => (await call(expired)).outcome).toBe("401 token_expired");
    stack.upstream.reset();
    expect(new Set(await repeat(600, (at) => call(at % 2 ? revoked : expired)))).toEqual(
      new Set(["401 token_revoked", "401 token_expired"]),
    );
    expect([await pod.stop(), stack.upstream.seen]).toEqual([0, []]);
    for (const [subject, reason] of [
      ["user:revoked", "token_revoked"],
      ["user:expired", "token_expired"],
    ]) {
      const events = (await stack.events({ type: "call", reason })).filter((event) => event.subject === subject);
      expect(events.length).toBeLessThan(110);
      expect(events.reduce((sum, { details }) => sum + (details.count ?? 1), 0)).toBe(301);
      expect(pod.logs.filter((line) => line.reason === reason).length).toBeLessThan(160);
    }
  });

  it.each([
    ["a limit", "search_once", "limits", ["200 rate_limited"], 80],
    ["an approval", "search_ask", "approvals", ["200 approval_required", "200 too_many_refusals"], 200],
  ])(
    "by %s causes few requests to the auth server, and no other caller is affected",
    async (_name, tool, route, outcomes, most) => {
      const asked = async () => {
        const lines = (await scrape(stack.auth.metricsPort)).split("\n");
        const counts = lines.filter((line) => /^\w+_count\{/.test(line) && line.includes(`/${route}"`));
        return counts.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
      };
      const token = await person();
      const first = await stack.call(token, tool);
      stack.upstream.reset();
      expect([...new Set(await repeat(400, () => stack.send({ token, body: toolCall(tool) })))].sort()).toEqual(
        outcomes,
      );
      expect(stack.upstream.seen).toEqual([]);
      expect(await asked()).toSatisfy((count: number) => count > 0 && count < most);
      expect([await stack.call(await person(), tool), await stack.call(token)]).toEqual([first, "200"]);
    },
  );
});
