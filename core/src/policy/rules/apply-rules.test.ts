import * as fc from "fast-check";
import { expect, it } from "vitest";
import { compileCondition } from "../conditions/cel.ts";
import { evaluate } from "../evaluate.ts";
import { Policy } from "../policy.ts";

const scopes = ["a", "b", "c"].map((name) => ({
  name,
  implies: [],
  tools: name === "a" ? ["*"] : [],
  resources: [],
  prompts: [],
}));
const tools = [{ name: "refund", risk: "High" }];
const conditions = [
  "args.n > 1",
  "has(args.n)",
  "'g' in caller.groups",
  "!('b' in caller.scopes)",
  "false",
  "args.l.all(x, args.l.all(y, x == y))",
];
const rule = fc
  .record(
    {
      policy: fc.constantFrom("p", "q"),
      name: fc.uuid(),
      tools: fc.constantFrom(["refund"], ["s*"]),
      risk: fc.constant(["High"]),
      when: fc.oneof({ weight: 15, arbitrary: fc.constantFrom(...conditions) }, fc.constant("broken(")),
      does: fc.constantFrom(
        { action: "Deny" },
        { action: "RequireScopes", scopes: ["b"] },
        { action: "RequireScopes", scopes: ["c"] },
        { action: "Limit", limit: {} },
        { action: "RequireApproval" },
        { action: "RequireApproval", approvers: ["group:g"] },
      ),
    },
    { requiredKeys: ["policy", "name", "does"] },
  )
  .map(({ does, ...rest }) => ({ ...rest, ...does }));
const caller = fc.record({
  subject: fc.constant("s"),
  clientId: fc.constant("c"),
  clientRef: fc.constant("n/c"),
  person: fc.constantFrom(undefined, { groups: [] }, { groups: ["g"] }),
  scopes: fc.constantFrom(["a"], ["a", "b"]),
});
const call = fc.record({
  tool: fc.constantFrom("refund", "search"),
  args: fc.constantFrom({}, { n: 1, l: [] }, { n: 2, l: [1] }, { n: "2", l: Array(5000).fill(1) }),
});
const STRICTNESS = { allow: 0, step_up: 1, deny: 2 };

it("never allows more when a rule is added, and decides the same when it is added in Audit mode", async () => {
  const grants = [{ policy: "p", scopes: ["a", "b"], subjects: ["user:*", "client:n/c"] }];
  const changes = new Set();
  await fc.assert(
    fc.property(fc.array(rule, { maxLength: 3 }), rule, fc.nat(3), caller, call, (rules, added, at, who, what) => {
      const decideWith = (parts) =>
        evaluate(
          new Policy({ scopes, tools, grants, ...parts }, compileCondition).accessOf(who),
          [{ kind: "tool", name: what.tool }],
          [what],
          new Date(0),
        );
      const before = decideWith({ rules });
      const after = decideWith({ rules: rules.toSpliced(at, 0, added) });
      const obligationsOf = ({ limits = [], approvals = [] }) => [...limits, ...approvals].map(({ rule }) => rule.name);
      expect(STRICTNESS[after.outcome]).toBeGreaterThanOrEqual(STRICTNESS[before.outcome]);
      if (after.outcome === "allow")
        expect(obligationsOf(after)).toEqual(expect.arrayContaining(obligationsOf(before)));
      expect(JSON.stringify(decideWith({ rules, trial: { grants: [], rules: [added] } }))).toBe(JSON.stringify(before));
      if (before.outcome === "allow") changes.add(after.reason ?? after.outcome);
    }),
    { numRuns: 1000 },
  );
  expect([...changes].sort()).toEqual([
    "allow",
    "denied_by_rule",
    "insufficient_scope",
    "no_approver",
    "no_effective_scope",
    "policy_broken",
    "rule_needs_scope",
    "rule_too_costly",
  ]);
});
