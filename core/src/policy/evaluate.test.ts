import { expect, it } from "vitest";
import { evaluate } from "./evaluate.ts";
import { Policy } from "./policy.ts";

const scope = (name: string, ...tools: string[]) => ({ name, implies: [], tools, resources: [], prompts: [] });
const rule = (name: string, tools: string[], effect: object) => ({ policy: "p", name, tools, ...effect });
const limit = { action: "Limit", limit: { calls: 1, perMs: 1000, by: "Subject" } };

// The token holds `read`. Policy would also grant `write` and `export`, but not `admin`.
const access = new Policy({
  scopes: [
    scope("read", "get", "search", "refund", "banned", "sensitive"),
    scope("write", "put"),
    scope("export", "dump"),
    scope("admin", "purge"),
  ],
  grants: [{ policy: "p", scopes: ["read", "write", "export"], subjects: ["user:*"] }],
  rules: [
    rule("ban", ["banned", "purge"], { action: "Deny" }),
    rule("needs-write", ["sensitive"], { action: "RequireScopes", scopes: ["write"] }),
    rule("quota", ["search", "refund"], limit),
    rule("refund-quota", ["refund"], limit),
    rule("confirm", ["refund"], { action: "RequireApproval" }),
  ],
}).accessOf({ subject: "user:local:ann", clientId: "app", person: { groups: [] }, scopes: ["read"] });

/** Evaluates a batch of tool calls, and gives each rule by its name. */
function evaluateBatch(tools: string[]) {
  const targets = tools.map((name) => ({ kind: "tool", name }));
  const calls = tools.map((tool) => ({ tool, args: {} }));
  const { outcome, reason, needed, applied, limits, approvals } = evaluate(access, targets, calls, new Date(0));
  const namesOf = (rules) => rules?.map(({ rule }) => rule.name);
  return { outcome, reason, needed, rule: applied?.rule.name, limits: namesOf(limits), approvals: namesOf(approvals) };
}

const stepUp = (...needed: string[]) => ({ outcome: "step_up", reason: "insufficient_scope", needed });
const NOT_GRANTED = { outcome: "deny", reason: "not_granted" };
const BANNED = { outcome: "deny", reason: "denied_by_rule", rule: "ban" };

it.each([
  ["a missing scope asks for a step-up", ["get", "put"], stepUp("write")],
  ["a step-up names each missing scope once", ["put", "dump", "put"], stepUp("write", "export")],
  ["a rule can ask for a step-up", ["get", "sensitive"], { ...stepUp("write"), rule: "needs-write" }],
  ["a scope denial outranks an earlier step-up", ["put", "purge"], NOT_GRANTED],
  ["a scope denial outranks a later step-up", ["purge", "put"], NOT_GRANTED],
  ["a rule's denial outranks an earlier rule's step-up", ["sensitive", "banned"], BANNED],
  ["a rule's denial outranks a later rule's step-up", ["banned", "sensitive"], BANNED],
  ["scopes come before the rules of the same call", ["purge"], NOT_GRANTED],
  ["scopes come before the rules of an earlier call", ["banned", "put"], stepUp("write")],
  ["a denial discards the obligations", ["refund", "banned"], BANNED],
  ["a call that no rule selects has no obligations", ["get"], { outcome: "allow", limits: [], approvals: [] }],
  [
    "obligations add up over rules and calls",
    ["refund", "search", "refund"],
    {
      outcome: "allow",
      limits: ["quota", "refund-quota", "quota", "quota", "refund-quota"],
      approvals: ["confirm", "confirm"],
    },
  ],
])("%s", (_name, tools, expected) => {
  expect(evaluateBatch(tools)).toEqual(expected);
});
