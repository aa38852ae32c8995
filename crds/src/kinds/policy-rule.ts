import * as z from "zod";
import { durationBetween, scopeName } from "../fields/fields.ts";
import { type ValidationRule, withRules } from "../schema/rules.ts";
import { category, risk } from "./tool.ts";

export const condition = z.string().min(1).max(4096);

const approver = z.strictObject({
  kind: z.enum(["User", "Group"]).describe("Only a person approves."),
  name: z.string().min(1).max(320).describe("A username or a group. The User `*` is anyone who is signed in."),
});

const fields = z.strictObject({
  name: z
    .string()
    .max(63)
    .regex(/^[A-Za-z0-9][-A-Za-z0-9_.]*$/, "must be letters, digits, '-', '_' and '.'")
    .describe("The rule's name, which a refusal includes."),
  tools: z
    .array(z.string().min(1).max(1024))
    .min(1)
    .max(256)
    .optional()
    .describe("Patterns of the tools that it selects. Absent means all."),
  risk: z.array(risk).min(1).max(3).optional().describe("Of those, only the tools with one of these risks."),
  category: z
    .array(category)
    .min(1)
    .max(64)
    .optional()
    .describe("Of those, only the tools in one of these categories."),
  when: condition
    .optional()
    .describe("CEL over `tool`, `args`, `caller`, `params` and `now`. Absent, or failing, counts as true."),
  action: z
    .enum(["Deny", "RequireScopes", "Limit", "RequireApproval"])
    .describe("What happens to a call that it selects."),
  scopes: z
    .array(scopeName)
    .min(1)
    .max(64)
    .optional()
    .describe("For `RequireScopes`: the call needs all of these too (step-up authorization)."),
  limit: z
    .strictObject({
      calls: z.int().min(1).max(1_000_000_000).describe("The number of calls to allow."),
      per: durationBetween("1s", "744h").describe("The length of the sliding window."),
      by: z.enum(["Subject", "Client", "Server"]).default("Subject").describe("Whose calls are counted together."),
    })
    .optional()
    .describe("For `Limit`: the rate limit."),
  approvers: z
    .array(approver)
    .min(1)
    .max(64)
    .optional()
    .describe("For `RequireApproval`: any one of these, but never the caller. Absent means the person who calls."),
  message: z.string().min(1).max(1024).optional().describe("The message that the caller gets."),
});

export type PolicyRule = z.output<typeof fields>;

function goesWith(field: "scopes" | "limit", action: PolicyRule["action"]): ValidationRule<PolicyRule> {
  return {
    cel: `(self.action == '${action}') == has(self.${field})`,
    validate: (rule) => (rule.action === action) === (rule[field] !== undefined),
    message: `is required with the action ${action}, and is not allowed with any other`,
    field,
  };
}

export const policyRule = withRules(fields, goesWith("scopes", "RequireScopes"), goesWith("limit", "Limit"), {
  cel: "self.action == 'RequireApproval' || !has(self.approvers)",
  validate: ({ action, approvers }) => action === "RequireApproval" || approvers === undefined,
  message: "is allowed only with the action RequireApproval",
  field: "approvers",
});
