import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import { coveredBy } from "../../cli/src/commands/check/changes/patterns.ts";
import { describeReport, reportOn } from "../../cli/src/commands/check/command.ts";
import { checkFiles } from "../../cli/src/files/check.ts";
import { compilePattern } from "../../core/src/policy/pattern.ts";
import { compileUriPattern } from "../../core/src/policy/resource-uri.ts";
import { run, SCOPEWARD } from "../harness/process.ts";
import { DAY, edited, fileWith, NIGHT, TICKETS, TICKETS_FILE } from "./tickets.ts";

const lineOf = (text: string, part: string) => text.split("\n").findIndex((line) => line.includes(part)) + 1;

describe("rules", () => {
  it("finds nothing in the example", async () => {
    expect((await checkFiles([TICKETS_FILE])).problems).toEqual([]);
  });

  it.each([
    ["args.amount > 500", "args.amount > > 500", "error", /rules\[0\].when: .*line 1, column \d+/],
    ["- scopes: [tickets:write]", "- when: args.x\n      scopes: [tickets:write]", "error", /grants\[1\].when: .*args/],
    ["risk: [High]", "risk: [Low]", "warning", /has the risk Low, so the rule selects no tool/],
    ["risk: [High]", "category: [money]", "warning", /has the category money/],
    ["tools: [refund]", "tools: [refnud]", "warning", /no scope of a target covers "refnud"/],
    [
      "  tools:\n    - name: refund",
      "  tools:\n    - name: purge\n    - name: refund",
      "warning",
      /no scope covers "purge"/,
    ],
  ])("reports %j changed to %j", async (from, to, severity, message) => {
    const text = edited(from, to);
    const { problems } = await checkFiles([fileWith(text)]);
    expect(problems).toMatchObject([
      {
        severity,
        line: lineOf(
          text,
          to.split("\n").find((one) => one !== "  tools:"),
        ),
      },
    ]);
    expect(`${problems[0].field}: ${problems[0].message}`).toMatch(message);
  });
});

describe("policy tests", () => {
  const suite = (cases: string[], server = "tickets") => `apiVersion: scopeward.dev/v1alpha1
kind: PolicyTest
metadata: { name: refunds, namespace: support }
spec:
  server: ${server}
  now: "${DAY}"
  cases:
${cases.map((one) => `    - { ${one} }\n`).join("")}`;
  const refund = "caller: { user: ann, groups: [support] }, tool: refund";
  const search = "caller: { client: reporter }, tool: search_all";

  it("passes cases of every outcome", async () => {
    const cases = [
      `${refund}, args: { amount: 9 }, expect: Allow`,
      `${refund}, args: { amount: 900 }, expect: RequireApproval, rule: large-refunds`,
      `${refund}, now: "${NIGHT}", expect: Deny, rule: office-hours`,
      `${search}, expect: Allow, rule: search-budget`,
      "caller: { user: ann, groups: [support], scopes: [tickets:read] }, tool: refund, expect: RequireScopes",
      "caller: { user: bob, client: reporter, actor: x }, tool: get_ticket, expect: Deny",
      'caller: { user: bob }, resource: "tickets://1", expect: Allow',
      "caller: { user: bob }, prompt: any, expect: Deny",
    ];
    expect(describeReport(await reportOn({ file: [fileWith(TICKETS, suite(cases))] }))).toBe(
      "4 valid resources, 0 errors, 0 warnings, 8 of 8 cases passed",
    );
  });

  it("fails at a case's line, with what was expected, what was decided and why", async () => {
    const file = fileWith(
      suite([`${search}, expect: Allow`, `name: big, ${refund}, args: { amount: 900 }, expect: Allow`]),
    );
    const { code, stdout } = await run(SCOPEWARD, ["check", "-f", TICKETS_FILE, "-f", file]);
    expect(code).toBe(1);
    expect(stdout).toContain(
      `${file}:9:7: error: PolicyTest support/refunds: spec.cases[1]: big: expected Allow, but got RequireApproval by large-refunds: the rule large-refunds of ScopePolicy tickets requires approval by Group support-leads`,
    );
    expect(stdout).toContain("1 of 2 cases passed");
  });

  it.each([
    [suite([`${search}, expect: Allow, rule: other`]), /expected Allow by other, but got Allow by search-budget/],
    [suite([`${search}, expect: Allow`], "nope"), /no MCPToolServer support\/nope/],
    [suite([`${search}, expect: Allow, arg: {}`]), /did you mean "args"/],
    [suite([`${search}, prompt: p, expect: Allow`]), /exactly one of/],
    [suite([`${search}, now: noon, expect: Allow`]), /must be a time/],
    [suite(["caller: {}, tool: t, expect: Deny"]), /needs a user/],
    [suite([`${search}, expect: Allow`]).replace("PolicyTest", "PolicyTests"), /did you mean "PolicyTest"/],
  ])("reports an invalid or failing test, which does not stop scopeward dev: %#", async (text, message) => {
    const file = [fileWith(TICKETS, text)];
    expect(await reportOn({ file })).toMatchObject({
      ok: false,
      problems: [{ message: expect.stringMatching(message) }],
    });
    expect((await checkFiles(file)).problems).toEqual([]);
  });

  it("keeps a null argument", async () => {
    const cases = suite([`${refund}, args: { amount: null }, expect: Allow`]);
    const { problems } = await reportOn({
      file: [fileWith(edited("args.amount > 500", "args.amount != null"), cases)],
    });
    expect(problems).toEqual([]);
  });
});

describe("--against", () => {
  async function changes(current: string, old = TICKETS) {
    const report = await reportOn({ file: [fileWith(current)], against: [fileWith(old)] });
    expect(report.ok).toBe(true);
    const lines = describeReport(report).split("\n");
    return lines.filter((line) => line.startsWith("- ")).map((line) => line.slice(2).replace(/`|\*\*/g, ""));
  }
  const WRITERS = "- { kind: Group, name: support }";
  const WRITES = "tools close_ticket, create_ticket, refund";
  const pin = `sha256:${"a".repeat(64)}`;

  it.each([
    ["a renamed scope", TICKETS.replaceAll("tickets:read", "tickets:view"), []],
    [
      "what everyone already has",
      edited('- { kind: User, name: "*" }', '- { kind: User, name: "*" }\n        - { kind: User, name: bob }'),
      [],
    ],
    ["a new subject", edited(WRITERS, `${WRITERS}\n        - { kind: User, name: bob }`), [`User bob gains ${WRITES}`]],
    [
      "a wider pattern",
      edited("close_ticket,", '"close_*",'),
      ["Group support gains tools close_* (other than close_ticket)"],
    ],
    ["a condition", edited(WRITERS, `${WRITERS}\n      when: caller.actor == ""`), [`Group support loses ${WRITES}`]],
    [
      "a via",
      edited(WRITERS, `${WRITERS}\n      via: [{ clientId: desk }]`),
      [expect.stringMatching(/^Group support via client id desk gains .*refund/), `Group support loses ${WRITES}`],
    ],
    [
      "a ceiling",
      edited("  authentication:\n    generatedSecret", "  scopes: [other]\n  authentication:\n    generatedSecret"),
      ["OAuthClient support/reporter loses tools get_ticket, search_*; resources tickets://*"],
    ],
    [
      "a rule",
      edited("> 500", "> 5000"),
      ["The rule tickets/large-refunds is changed: when from args.amount > 500 to args.amount > 5000"],
    ],
    [
      "a pin and a risk",
      edited("risk: High", `risk: Low\n      digest: ${pin}`),
      ["The risk of refund is changed from High to Low", `The pin of refund is added: ${pin}`],
    ],
    [
      "a mode",
      edited("  targetRefs:", "  mode: Audit\n  targetRefs:"),
      expect.arrayContaining([
        "The mode of tickets is changed from Enforce to Audit",
        expect.stringMatching(/^Anyone signed in loses/),
      ]),
    ],
  ])("compares %s", async (_name, current, expected) => {
    expect(await changes(current)).toEqual(expected);
  });

  it("escapes Markdown in names, and reports files that it could not read", async () => {
    const hostile = edited(WRITERS, `${WRITERS}\n        - { kind: User, name: "\`@all\\n# [x](y)" }`);
    const text = describeReport(await reportOn({ file: [fileWith(hostile)], against: [fileWith(TICKETS, "a: [")] }));
    expect(text).toContain("- User `` `@all?# [x](y) `` **gains**");
    expect(text).toMatch(/This may be wrong[\s\S]*not valid YAML/);
  });

  it("prints JSON, and leaves the exit code alone", async () => {
    const { code, stdout } = await run(SCOPEWARD, ["check", "-f", TICKETS_FILE, "--against", fileWith(""), "--json"]);
    expect(code).toBe(0);
    const [server] = JSON.parse(stdout).changes.servers;
    expect(server).toMatchObject({ server: "support/tickets", change: "added", losses: [] });
    expect(server.gains).toContainEqual({ subject: "group:support", kind: "tool", pattern: "refund" });
  });

  it("reports a pattern as covered only if every name that it matches is", async () => {
    const text = (maxLength: number, ...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength });
    const pattern = text(4, "a", "*", "*", "?");
    const kinds = fc.constantFrom(["tool", compilePattern], ["resource", compileUriPattern]);
    await fc.assert(
      fc.property(kinds, pattern, pattern, text(2, "a", "?", "z"), ([kind, compile], wide, narrow, filler) => {
        const name = narrow.replaceAll("*", filler);
        return !coveredBy(kind, [wide])(narrow) || !compile(narrow)(name) || compile(wide)(name);
      }),
      { seed: 7, numRuns: 20_000 },
    );
  });
});
