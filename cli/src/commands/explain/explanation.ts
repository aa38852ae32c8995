import {
  type Access,
  type AppliedRule,
  type Caller,
  type DryRunResult,
  dryRun,
  type Evaluation,
  evaluate,
  evaluateRoute,
  type HttpRoute,
  type RouteEvaluation,
  type RuleReason,
  subjectsOf,
  type Target,
} from "@scopeward/core";
import { refOf } from "@scopeward/crds";
import type { CallerSpec, TestCase } from "../../files/policy-test.ts";
import { callerFor } from "./caller.ts";
import { type PathRefusal, type Requested, routeAt, type ServerContext, scopesCovering } from "./server-context.ts";
import {
  type GrantView,
  grantsCovering,
  pinOf,
  type RuleView,
  type UpstreamView,
  viewOfRule,
  viewOfUpstream,
} from "./views.ts";

export interface CallToExplain {
  /** Absent for a request with no token. */
  caller?: CallerSpec;
  target: Requested;
  args?: Record<string, unknown>;
  now: Date;
}

interface CallDecision {
  decision: TestCase["expect"];
  /** As in the sidecar's `data.reason`. */
  reason?:
    | RuleReason
    | "no_effective_scope"
    | "not_granted"
    | "ambiguous_uri"
    | PathRefusal
    | "missing_token"
    | "route_not_granted"
    | "insufficient_scope"
    | "approval_required";
  /** The scopes that a new token must hold too. */
  needed?: string[];
}

export interface Explanation extends CallDecision {
  allowed: boolean;
  rule?: string;
  policy?: string;
  server: string;
  upstream: UpstreamView;
  target: Requested;
  /** For a path that has one. */
  route?: HttpRoute;
  caller?: Caller;
  now: string;
  /** The server's scopes that cover the target, and the caller's effective ones. */
  scopes: { covering: string[]; held: string[] };
  grants: GrantView[];
  /** Grants that name the caller and cover the target, but whose `via` or `when` fails, or whose policy is broken. */
  unmetGrants: GrantView[];
  /** The rules that apply: the one that refuses the call, or else the limits and approvals. */
  rules: RuleView[];
  audit: { would: DryRunResult["would"]; policy: string; rule?: RuleView }[];
  pin?: string;
}

type Outcome = CallDecision & Partial<Pick<Explanation, "rule" | "policy" | "route" | "rules" | "audit">>;

const NO_TOKEN: Outcome = { decision: "Deny", reason: "missing_token" };

/** Decides a call as the sidecar does, but without its run-time state: pins, rate limit counts and past approvals. */
export function explainCall(context: ServerContext, call: CallToExplain): Explanation {
  const { target, now } = call;
  const caller = call.caller && callerFor(context, call.caller);
  const access = caller && context.policy.accessOf(caller);
  const { rules = [], audit = [], ...outcome } = outcomeOf(context, access, call);
  return {
    allowed: outcome.decision === "Allow",
    ...outcome,
    server: refOf(context.server.metadata),
    upstream: viewOfUpstream(context),
    target,
    caller,
    now: now.toISOString(),
    scopes: { covering: scopesCovering(context, target), held: [...(access?.effective ?? [])].sort() },
    ...(caller ? grantsFor(context, caller, target) : { grants: [], unmetGrants: [] }),
    rules,
    audit,
    pin: pinOf(context, target),
  };
}

function outcomeOf(context: ServerContext, access: Access | undefined, call: CallToExplain): Outcome {
  const { target } = call;
  if (target.kind === "path") return outcomeOfRoute(routeAt(context, target.name), access);
  if (!access) return NO_TOKEN;
  if (context.upstream !== "external") return outcomeOfCall(access, target, call);
  // No sidecar sees the call, so all that Scopeward decides is whether the caller gets a token.
  return access.effective.size > 0 ? { decision: "Allow" } : { decision: "Deny", reason: "no_effective_scope" };
}

function outcomeOfRoute(route: HttpRoute | PathRefusal, access: Access | undefined): Outcome {
  if (typeof route === "string") return { decision: "Deny", reason: route };
  if (route.scope === undefined) return { decision: "Allow", route };
  return { ...(access ? decisionOf(evaluateRoute(access, route.scope)) : NO_TOKEN), route };
}

function outcomeOfCall(access: Access, target: Target, { args = {}, now }: CallToExplain): Outcome {
  const toolCalls = target.kind === "tool" ? [{ tool: target.name, args }] : [];
  const evaluation = evaluate(access, [target], toolCalls, now);
  const applied = rulesAppliedIn(evaluation);
  const deciding = evaluation.outcome === "allow" ? evaluation.approvals[0] : applied[0];
  return {
    ...decisionOf(evaluation),
    rule: deciding?.rule.name,
    policy: deciding?.rule.policy,
    rules: applied.map(viewOfRule),
    audit: dryRun(access, evaluation, [target], toolCalls, now)
      .flatMap(({ results }) => results)
      .map((one) => ({ would: one.would, policy: one.policy, rule: "rule" in one ? viewOfRule(one) : undefined })),
  };
}

function rulesAppliedIn(evaluation: Evaluation): AppliedRule[] {
  if (evaluation.outcome === "allow") return [...evaluation.limits, ...evaluation.approvals];
  return "applied" in evaluation && evaluation.applied ? [evaluation.applied] : [];
}

function decisionOf(evaluation: Evaluation | RouteEvaluation): CallDecision {
  switch (evaluation.outcome) {
    case "deny":
      return { decision: "Deny", reason: evaluation.reason };
    case "step_up":
      return { decision: "RequireScopes", reason: evaluation.reason, needed: evaluation.needed };
    case "allow":
      return "approvals" in evaluation && evaluation.approvals.length > 0
        ? { decision: "RequireApproval", reason: "approval_required" }
        : { decision: "Allow" };
  }
}

function grantsFor(
  context: ServerContext,
  caller: Caller,
  target: Requested,
): Pick<Explanation, "grants" | "unmetGrants"> {
  const own = subjectsOf(caller);
  const viewsOf = (grants: ServerContext["compiled"]["grants"]): GrantView[] =>
    grantsCovering(context, grants, target)
      .map((grant) => ({ ...grant, subjects: grant.subjects.filter((subject) => own.includes(subject)) }))
      .filter(({ subjects }) => subjects.length > 0);
  const grants = viewsOf(context.policy.grantsTo(caller));
  const met = new Set(grants.map((grant) => JSON.stringify(grant)));
  return { grants, unmetGrants: viewsOf(context.compiled.grants).filter((grant) => !met.has(JSON.stringify(grant))) };
}
