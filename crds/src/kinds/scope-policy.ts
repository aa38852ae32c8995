import * as z from "zod";
import { namespaceName, objectName, scopeName } from "../fields/fields.ts";
import { labelSelector, selects } from "../fields/selector.ts";
import { commonStatus } from "../fields/status.ts";
import type { Kind, Metadata, Resource } from "../schema/kind.ts";
import { celName, exactlyOneOf, keyedByName, withRules } from "../schema/rules.ts";
import { condition, policyRule } from "./policy-rule.ts";

const clientNamespace = namespaceName.optional().describe("The OAuthClient's namespace. Defaults to the policy's.");

const subject = withRules(
  z.strictObject({
    kind: z.enum(["User", "Group", "OAuthClient"]).describe("An OAuthClient is the client acting for itself."),
    name: z
      .string()
      .min(1)
      .max(320)
      .describe("A username, a group or an OAuthClient's name. The User `*` is any person."),
    namespace: clientNamespace,
  }),
  {
    cel: `self.kind == 'OAuthClient' || !has(self.${celName("namespace")})`,
    validate: ({ kind, namespace }) => kind === "OAuthClient" || namespace === undefined,
    message: "only an OAuthClient has a namespace",
    field: "namespace",
  },
  {
    cel: "self.kind == 'User' || self.name != '*'",
    validate: ({ kind, name }) => kind === "User" || name !== "*",
    message: "only a User may be *",
    field: "name",
  },
);

const via = withRules(
  z.strictObject({
    name: objectName.optional().describe("An OAuthClient's name."),
    namespace: clientNamespace,
    clientId: z.string().min(1).max(2048).optional().describe("A client id, in place of a name."),
  }),
  exactlyOneOf("name", "clientId"),
  {
    cel: `has(self.name) || !has(self.${celName("namespace")})`,
    validate: ({ name, namespace }) => name !== undefined || namespace === undefined,
    message: "a namespace goes with a name",
    field: "namespace",
  },
);

const grant = z.strictObject({
  scopes: z.array(scopeName).min(1).max(256).describe("Scopes that the targets declare. What they imply comes too."),
  subjects: z.array(subject).min(1).max(256).describe("Who gets them."),
  via: z
    .array(via)
    .min(1)
    .max(64)
    .optional()
    .describe(
      "The clients that a person may use for this grant. Absent means any to which they consent. Token exchange and minting need the client named here.",
    ),
  when: condition.optional().describe("CEL over `caller` and `params`, which must be true. A failure counts as false."),
});

const spec = withRules(
  z.strictObject({
    targetRefs: keyedByName(
      z
        .array(z.strictObject({ name: objectName.describe("An MCPToolServer in this namespace.") }))
        .min(1)
        .max(256),
    )
      .optional()
      .describe("The servers that the policy applies to, by name."),
    targetSelector: labelSelector
      .optional()
      .describe("The servers in this namespace that the policy applies to, by label. `{}` selects them all."),
    mode: z
      .enum(["Enforce", "Audit"])
      .default("Enforce")
      .describe("An `Audit` policy is a dry run, and changes no decision. What it would have changed is recorded."),
    grants: z.array(grant).max(256).optional().describe("Who gets which scopes. Grants add up, across policies too."),
    rules: keyedByName(z.array(policyRule).max(256))
      .optional()
      .describe("Restrictions on calls to tools. A rule never allows anything."),
  }),
  exactlyOneOf("targetRefs", "targetSelector"),
);

export type ScopePolicySpec = z.output<typeof spec>;
export type ScopePolicy = Resource<ScopePolicySpec>;
export type Grant = z.output<typeof grant>;

export const scopePolicyKind: Kind<ScopePolicySpec> = {
  kind: "ScopePolicy",
  plural: "scopepolicies",
  shortNames: ["scopepol"],
  description: "Grants scopes on MCPToolServers in its own namespace, so only a server's owner gives access to it.",
  spec: spec.describe("The targets, the grants and the rules."),
  status: z.strictObject({
    ...commonStatus,
    targets: z.string().optional().describe("The servers that the policy applies to."),
  }),
  columns: [
    { name: "Targets", type: "string", jsonPath: ".status.targets" },
    { name: "Mode", type: "string", jsonPath: ".spec.mode" },
  ],
};

export function targets({ metadata, spec }: ScopePolicy, server: Metadata): boolean {
  if (metadata.namespace !== server.namespace) return false;
  if (spec.targetSelector) return selects(spec.targetSelector, server.labels);
  return spec.targetRefs?.some(({ name }) => name === server.name) ?? false;
}
