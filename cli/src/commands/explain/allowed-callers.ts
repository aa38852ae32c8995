import { type CompiledGrant, decide, type HttpRoute, type Policy, principal } from "@scopeward/core";
import { refOf } from "@scopeward/crds";
import {
  type PathRefusal,
  type Requested,
  routeAt,
  type ServerContext,
  scopesCovering,
  scopesGivingAccess,
} from "./server-context.ts";
import {
  type GrantView,
  grantsCovering,
  pinOf,
  type RuleView,
  type UpstreamView,
  viewOfRule,
  viewOfUpstream,
} from "./views.ts";

export interface AllowedCallers {
  server: string;
  upstream: UpstreamView;
  target: Requested;
  /** For a path: its route, or why it has none. */
  route?: HttpRoute | PathRefusal;
  scopes: { covering: string[] };
  grants: GrantView[];
  rules: RuleView[];
  /** What the policies in Audit mode would add. */
  audit: { grants: GrantView[]; rules: RuleView[] };
  pin?: string;
}

/** Who can reach a target, and the rules that then apply. */
export function findAllowedCallers(context: ServerContext, target: Requested): AllowedCallers {
  const { server, compiled, policy } = context;
  const grantsOf = (grants: CompiledGrant[] = []): GrantView[] =>
    grantsCovering(context, grants, target)
      .filter((grant) => !context.broken.has(grant.policy))
      .map((grant) => ({ ...grant, subjects: grant.subjects.filter((one) => canUse(context, one, grant, target)) }))
      .filter(({ subjects }) => subjects.length > 0);
  const rulesOf = (from: Policy | undefined): RuleView[] =>
    from && target.kind === "tool" && context.upstream !== "external"
      ? from.rules.forTool(target.name).map((rule) => viewOfRule({ rule, failure: rule.compileError }))
      : [];
  return {
    server: refOf(server.metadata),
    upstream: viewOfUpstream(context),
    target,
    route: target.kind === "path" ? routeAt(context, target.name) : undefined,
    scopes: { covering: scopesCovering(context, target) },
    grants: grantsOf(compiled.grants),
    rules: rulesOf(policy),
    audit: { grants: grantsOf(compiled.trial?.grants), rules: rulesOf(policy.withAuditMode) },
    pin: pinOf(context, target),
  };
}

export function isPublic({ route }: Pick<AllowedCallers, "route">): boolean {
  return typeof route === "object" && route.scope === undefined;
}

/** Whether the grant reaches the target for this subject. A client's ceiling may exclude the scopes that cover it. */
function canUse(context: ServerContext, subject: string, { scopes }: GrantView, target: Requested): boolean {
  const { clients, policy, upstream } = context;
  const ceiling = clients.find(({ metadata }) => principal.client(refOf(metadata)) === subject)?.spec.scopes;
  const effective = policy.expand(scopes).intersection(policy.expand(ceiling ?? scopes));
  if (target.kind === "path" || upstream === "external")
    return !effective.isDisjointFrom(scopesGivingAccess(context, target));
  return decide({ ...policy.accessOf({ subject, clientId: "", scopes: [] }), effective }, target).outcome === "allow";
}
