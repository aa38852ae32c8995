import { createHash } from "node:crypto";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { scrape, toolCall } from "../harness/calls.ts";
import { toGroup } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { grant, type Stack } from "../harness/stack.ts";
import { callOf, EXAMPLE, startExample } from "./example.ts";

const teardown = untilFileEnds();
let example: Awaited<ReturnType<typeof startExample>>;
let stack: Stack;
let token: string;
beforeAll(async () => {
  example = await startExample(teardown);
  stack = example.stack;
  ({ token } = await example.employee());
});
beforeEach(() => {
  example.setClock();
  stack.upstream.reset();
});

/** Such as `200`, or `200 denied_by_rule office-hours`. Only what passes reaches the server. */
async function outcomeOf(name: string, args: unknown = {}, by = token) {
  stack.upstream.reset();
  const { outcome, json } = await stack.send({ token: by, body: callOf(name, args) });
  expect(stack.upstream.seen.length).toBe(json.error ? 0 : 1);
  return [outcome, json.error?.data.rule].filter(Boolean).join(" ");
}

describe("the example", () => {
  it.each([
    ['{"amount":500}', "200"],
    ['{"amount":499.99,"Note":"a","note":"b"}', "200"],
    ...[
      '{"amount":500.5}',
      '{"amount":501}',
      '{"amount":1e3}',
      "{}",
      '{"amount":"900"}',
      '{"amount":[900]}',
      '{"amount":1,"Amount":900}',
      "null",
      "[900]",
    ].map((args) => [args, "200 approval_required large-refunds"]),
  ])("answers a refund of %s with %s", async (args, outcome) => {
    expect(await outcomeOf("refund", args)).toBe(outcome);
  });

  it.each([
    ["2026-03-02T06:59:59Z", "200 denied_by_rule office-hours"],
    ["2026-03-02T07:00:00Z", "200"],
    ["2026-07-01T15:59:59Z", "200"],
    ["2026-07-01T16:00:00Z", "200 denied_by_rule office-hours"],
  ])("at %s answers a small refund with %s, and allows a tool with no risk level", async (time, outcome) => {
    example.setClock(time);
    expect([await outcomeOf("refund", { amount: 1 }), await outcomeOf("close_ticket")]).toEqual([outcome, "200"]);
  });

  it("denies before it requests approval, with the rule's own message", async () => {
    example.setClock("2026-03-02T23:30:00Z");
    const { status, json } = await stack.send({ token, body: callOf("refund", { amount: 900 }) });
    expect([status, json.error]).toEqual([
      200,
      {
        code: 403,
        message: "Refunds are issued between 08:00 and 18:00.",
        data: { reason: "denied_by_rule", rule: "office-hours", policy: "tickets" },
      },
    ]);
  });

  it("allows each person sixty searches a minute", async () => {
    const outcomes = await Promise.all(
      Array.from(
        { length: 65 },
        async (_, at) => (await stack.send({ token, body: toolCall(`search_${at}`) })).outcome,
      ),
    );
    expect([outcomes.sort(), stack.upstream.seen.length]).toEqual([
      [...Array(60).fill("200"), ...Array(5).fill("200 rate_limited")],
      60,
    ]);
    const { error } = (await stack.send({ token, body: toolCall("search_all") })).json;
    expect(error).toMatchObject({
      code: 429,
      data: { rule: "search-budget", retryAfterSeconds: expect.toSatisfy((seconds) => seconds > 30 && seconds <= 60) },
    });
    expect([
      await outcomeOf("get_ticket"),
      await outcomeOf("search_all", {}, (await example.employee()).token),
    ]).toEqual(["200", "200"]);
  });

  it("does not let a batch bypass a rule", async () => {
    const { json } = await stack.send({
      token,
      body: `[${callOf("refund", { amount: 1 })},${callOf("refund", { amount: 900 })}]`,
    });
    expect([json[0].error.data.reason, stack.upstream.seen]).toEqual(["approval_in_batch", []]);
  });
});

const withRules = (rules: object[], more = {}) => stack.enforce({ ...EXAMPLE, rules, ...more });

it("says why a condition failed", async () => {
  await withRules([{ name: "no-etc", when: 'args.path.startsWith("/etc")', action: "Deny" }]);
  const { error } = (await stack.send({ token, body: callOf("get_ticket", { path: "a", PATH: "/etc" }) })).json;
  expect(error).toMatchObject({
    message: "A rule refuses this call. The rule is no-etc.",
    data: { conditionFailed: "some servers would read the argument PATH as path" },
  });
});

it("with RequireScopes, asks for step-up if a new token would help, and otherwise denies", async () => {
  await withRules([
    { name: "exports", tools: ["search_*"], when: "has(args.all)", action: "RequireScopes", scopes: ["tickets:write"] },
  ]);
  const [narrow, outsider] = [await example.employee(["support"], "tickets:read"), await example.employee([])];
  const outcomes = [];
  for (const by of [token, narrow.token, outsider.token])
    outcomes.push(await outcomeOf("search_all", { all: true }, by));
  expect(outcomes).toEqual(["200", "403 insufficient_scope exports", "200 rule_needs_scope exports"]);
  expect(await outcomeOf("search_all", {}, outsider.token)).toBe("200");
  const { headers } = await stack.send({ token: narrow.token, body: callOf("search_all", { all: true }) });
  expect(headers["www-authenticate"]).toContain('scope="tickets:read tickets:write"');
});

it("selects by category, and a rule sees the last of a person's 500 groups", async () => {
  const groups = Array.from({ length: 500 }, (_, at) => `cn=project-${at},ou=groups,dc=example,dc=com`);
  const rule = { name: "contractors", category: ["crm"], when: `"${groups[499]}" in caller.groups`, action: "Deny" };
  await withRules([rule], { tools: [{ name: "get_ticket", category: "crm" }] });
  const [inside, outside] = [await example.employee(groups), await example.employee(groups.slice(0, 499))];
  expect(await outcomeOf("get_ticket", {}, inside.token)).toBe("200 denied_by_rule contractors");
  expect([await outcomeOf("search_all", {}, inside.token), await outcomeOf("get_ticket", {}, outside.token)]).toEqual([
    "200",
    "200",
  ]);
});

it("gives a grant only while its condition is true, at the auth server and in the sidecar", async () => {
  const conditional = (when: string) => ({
    grants: [EXAMPLE.grants[0], { ...toGroup("support", "tickets:write"), when }],
  });
  await withRules([], conditional('!("trainees" in caller.groups) && caller.subject.startsWith("user:acme:")'));
  const trainee = await example.employee(["support", "trainees"]);
  expect([await outcomeOf("close_ticket"), await outcomeOf("close_ticket", {}, trainee.token)]).toEqual([
    "200",
    "200 not_granted",
  ]);
  await withRules([], conditional('params.workspace == "a"'));
  expect(await outcomeOf("close_ticket")).toBe("200 not_granted");
});

it("lets a policy that cannot be compiled grant nothing, and refuses the tools that its rules select", async () => {
  const rules = [
    { name: "bad", tools: ["get_ticket"], when: "args.id >", action: "Limit", limit: { calls: 9, per: "1m" } },
    { name: "good", tools: ["search_all"], when: "false", action: "Deny" },
  ];
  await withRules([], { grants: [EXAMPLE.grants[0]], policies: { broken: { grants: [EXAMPLE.grants[1]], rules } } });
  const outcomes = [];
  for (const tool of ["get_ticket", "search_all", "close_ticket", "search_other"]) outcomes.push(await outcomeOf(tool));
  expect(outcomes).toEqual(["200 policy_broken bad", "200 policy_broken good", "200 not_granted", "200"]);
});

it("refuses a call that is too costly to evaluate, whatever the rule's action", async () => {
  const limit = { action: "Limit", limit: { calls: 100, per: "1m" } };
  await withRules([
    { name: "pairs", tools: ["search_pairs"], when: "args.ids.exists(a, args.ids.exists(b, a + b < 0))", ...limit },
    { name: "pattern", tools: ["search_text"], when: 'args.text.matches("(a|b)*a(a|b){20}[cd]")', ...limit },
  ]);
  const noise = createHash("shake256", { outputLength: 500_000 })
    .digest()
    .map((byte) => 97 + (byte % 2))
    .toString();
  expect(await outcomeOf("search_pairs", { ids: Array(20_000).fill(1) })).toBe("200 rule_too_costly pairs");
  expect(await outcomeOf("search_text", { text: noise.repeat(8) })).toBe("200 rule_too_costly pattern");
  expect([await outcomeOf("search_pairs", { ids: [1, 2] }), await outcomeOf("search_text", { text: "ab" })]).toEqual([
    "200",
    "200",
  ]);
});

it("in Audit mode (dry run), changes no decision, and counts and logs each one that it would have changed", async () => {
  const rules = [
    { name: "no-closing", tools: ["close_ticket"], action: "Deny" },
    { name: "ask", tools: ["refund"], when: "args.amount > 5", action: "RequireApproval" },
    { name: "one", tools: ["search_*"], action: "Limit", limit: { calls: 1, per: "1h" } },
  ];
  const approvals = () => example.company.sql("select id from approvals");
  const before = await approvals();
  await withRules([], {
    grants: [...EXAMPLE.grants, grant("reader", "tickets:read")],
    policies: {
      next: { mode: "Audit", grants: [grant("reader", "tickets:write")], rules },
      typo: { mode: "Audit", rules: [{ name: "bad", tools: ["create_ticket"], when: "(", action: "Deny" }] },
    },
  });
  for (const [tool, args] of [
    ["close_ticket"],
    ["refund", { amount: 9 }],
    ["refund", { amount: 1 }],
    ["search_a"],
    ["search_b"],
    ["search_c"],
    ["create_ticket"],
    ["get_ticket"],
  ])
    expect(await outcomeOf(tool, args)).toBe("200");
  expect((await stack.requestToken("reader")).json.scope).toBe("tickets:read");
  for (const tool of ["create_ticket", "unknown"])
    expect(await outcomeOf(tool, {}, await stack.token("reader"))).toBe("200 not_granted");

  const counts = async () =>
    (await scrape(stack.sidecar.ports.metricsPort)).match(/(?<=^scopeward_sidecar_would_change_total).*/gm).sort();
  await expect
    .poll(counts)
    .toEqual([
      '{policy="next",rule="",would="Allow"} 1',
      '{policy="next",rule="ask",would="RequireApproval"} 1',
      '{policy="next",rule="no-closing",would="Deny"} 1',
      '{policy="next",rule="one",would="Limit"} 2',
      '{policy="typo",rule="bad",would="Deny"} 1',
    ]);
  await expect.poll(() => stack.sidecar.logs.filter(({ would }) => would).length).toBe(6);
  expect(stack.sidecar.logs).toContainEqual(
    expect.objectContaining({
      would: "Deny",
      rule: "no-closing",
      target: "close_ticket",
      subject: expect.stringMatching(/^user:acme:/),
    }),
  );
  expect(await approvals()).toEqual(before);
});
