import {
  type AppliedRule,
  type Caller,
  type DryRunResult,
  dryRun,
  type Evaluation,
  evaluate,
  type RuleReason,
  subjectsOf,
  type Target,
} from "@scopeward/core";
import { refOf } from "@scopeward/crds";
import type { CallerSpec, TestCase } from "../../files/policy-test.ts";
import { callerFor } from "./caller.ts";
import type { ServerContext } from "./server-context.ts";
import { type GrantView, grantsCovering, pinOf, type RuleView, viewOfRule } from "./views.ts";

export interface CallToExplain {
  caller: CallerSpec;
  target: Target;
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
  target: Target;
  caller: Caller;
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

/** Decides a call as the sidecar does, but without its run-time state: pins, rate limit counts and past approvals. */
export function explainCall(context: ServerContext, call: CallToExplain): Explanation {
  const { target, now } = call;
  const caller = callerFor(context, call.caller);
  const access = context.policy.accessOf(caller);
  const toolCalls = target.kind === "tool" ? [{ tool: target.name, args: call.args ?? {} }] : [];
  const evaluation = evaluate(access, [target], toolCalls, now);
  const decided = decisionOf(evaluation);
  const applied = rulesAppliedIn(evaluation);
  const deciding = evaluation.outcome === "allow" ? evaluation.approvals[0] : applied[0];
  return {
    allowed: decided.decision === "Allow",
    ...decided,
    rule: deciding?.rule.name,
    policy: deciding?.rule.policy,
    server: refOf(context.server.metadata),
    target,
    caller,
    now: now.toISOString(),
    scopes: {
      covering: context.policy.coverage[target.kind].scopesCovering(target.name),
      held: [...access.effective].sort(),
    },
    ...grantsFor(context, caller, target),
    rules: applied.map(viewOfRule),
    audit: dryRun(access, evaluation, [target], toolCalls, now)
      .flatMap(({ results }) => results)
      .map((one) => ({
        would: one.would,
        policy: one.policy,
        rule: "rule" in one ? viewOfRule(one) : undefined,
      })),
    pin: pinOf(context, target),
  };
}

function rulesAppliedIn(evaluation: Evaluation): AppliedRule[] {
  if (evaluation.outcome === "allow") return [...evaluation.limits, ...evaluation.approvals];
  return "applied" in evaluation && evaluation.applied ? [evaluation.applied] : [];
}

function decisionOf(evaluation: Evaluation): CallDecision {
  switch (evaluation.outcome) {
    case "deny":
      return { decision: "Deny", reason: evaluation.reason };
    case "step_up":
      return { decision: "RequireScopes", reason: evaluation.reason, needed: evaluation.needed };
    case "allow":
      return evaluation.approvals.length > 0
        ? { decision: "RequireApproval", reason: "approval_required" }
        : { decision: "Allow" };
  }
}

function grantsFor(
  context: ServerContext,
  caller: Caller,
  target: Target,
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
