import { type CompiledGrant, decide, type Policy, principal, type Target } from "@scopeward/core";
import { refOf } from "@scopeward/crds";
import type { ServerContext } from "./server-context.ts";
import { type GrantView, grantsCovering, pinOf, type RuleView, viewOfRule } from "./views.ts";

export interface AllowedCallers {
  server: string;
  target: Target;
  scopes: { covering: string[] };
  grants: GrantView[];
  rules: RuleView[];
  /** What the policies in Audit mode would add. */
  audit: { grants: GrantView[]; rules: RuleView[] };
  pin?: string;
}

/** Who can reach a target, and the rules that then apply. */
export function findAllowedCallers(context: ServerContext, target: Target): AllowedCallers {
  const { server, compiled, policy } = context;
  const grantsOf = (grants: CompiledGrant[] = []): GrantView[] =>
    grantsCovering(context, grants, target)
      .filter((grant) => !context.broken.has(grant.policy))
      .map((grant) => ({ ...grant, subjects: grant.subjects.filter((one) => canUse(context, one, grant, target)) }))
      .filter(({ subjects }) => subjects.length > 0);
  const rulesOf = (from: Policy | undefined): RuleView[] =>
    from && target.kind === "tool"
      ? from.rules.forTool(target.name).map((rule) => viewOfRule({ rule, failure: rule.compileError }))
      : [];
  return {
    server: refOf(server.metadata),
    target,
    scopes: { covering: policy.coverage[target.kind].scopesCovering(target.name) },
    grants: grantsOf(compiled.grants),
    rules: rulesOf(policy),
    audit: { grants: grantsOf(compiled.trial?.grants), rules: rulesOf(policy.withAuditMode) },
    pin: pinOf(context, target),
  };
}

/** Whether the grant reaches the target for this subject. A client's ceiling may exclude the scopes that cover it. */
function canUse({ clients, policy }: ServerContext, subject: string, { scopes }: GrantView, target: Target): boolean {
  const ceiling = clients.find(({ metadata }) => principal.client(refOf(metadata)) === subject)?.spec.scopes;
  const effective = policy.expand(scopes).intersection(policy.expand(ceiling ?? scopes));
  return decide({ ...policy.accessOf({ subject, clientId: "", scopes: [] }), effective }, target).outcome === "allow";
}
