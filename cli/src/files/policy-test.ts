import { objectName } from "@scopeward/crds";
import * as z from "zod";

export const POLICY_TEST = "PolicyTest";

const text = z.string().min(1);
export const instant = z.iso.datetime({ offset: true, error: "must be a time such as 2026-03-02T10:00:00Z" });

const caller = z
  .strictObject({
    user: text.optional(),
    groups: z.array(text).optional(),
    subject: text.optional(),
    client: text.optional(),
    actor: text.optional(),
    scopes: z.array(text).optional(),
    params: z.record(z.string(), text).optional(),
  })
  .refine(({ user, groups, client }) => user ?? groups ?? client, "needs a user, groups or a client")
  .refine(
    ({ user, groups, actor, subject }) => (user ?? groups) || !(actor ?? subject),
    "an actor or a subject goes with a user or groups",
  );

const testCase = z
  .strictObject({
    name: text.optional(),
    caller: caller.optional(),
    tool: text.optional(),
    resource: text.optional(),
    prompt: text.optional(),
    path: text.startsWith("/", "must begin with /").optional(),
    args: z.record(z.string(), z.unknown()).optional(),
    now: instant.optional(),
    expect: z.enum(["Allow", "Deny", "RequireScopes", "RequireApproval"]),
    rule: text.optional(),
  })
  .refine(
    ({ tool, resource, prompt, path }) => [tool, resource, prompt, path].filter(Boolean).length === 1,
    "needs exactly one of tool, resource, prompt and path",
  )
  .refine(({ caller, path }) => caller ?? path, { path: ["caller"], error: "is required" })
  .refine(({ tool, args }) => tool || !args, { path: ["args"], error: "goes with a tool, since rules see no other" });

export const policyTestSpec = z.strictObject({
  server: objectName,
  now: instant.optional(),
  cases: z.array(testCase).min(1),
});

export type PolicyTestSpec = z.output<typeof policyTestSpec>;
export type TestCase = z.output<typeof testCase>;
export type CallerSpec = z.output<typeof caller>;
