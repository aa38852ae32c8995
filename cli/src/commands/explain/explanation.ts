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
  /** They name the caller and cover the target, but their `via` or `when` does not hold, or their policy is broken. */
  unmetGrants: GrantView[];
  /** Those that apply: the one that refuses, or else the limits and approvals. */
  rules: RuleView[];
  audit: { would: DryRunResult["would"]; policy: string; rule?: RuleView }[];
  pin?: string;
}

/** What the sidecar answers, short of what only it knows: pins, counts and approvals already given. */
export function explainCall(scene: ServerContext, question: CallToExplain): Explanation {
  const { target, now } = question;
  const caller = callerFor(scene, question.caller);
  const access = scene.policy.accessOf(caller);
  const toolCalls = target.kind === "tool" ? [{ tool: target.name, args: question.args ?? {} }] : [];
  const evaluation = evaluate(access, [target], toolCalls, now);
  const verdict = decisionOf(evaluation);
  const applied = rulesAppliedIn(evaluation);
  const deciding = evaluation.outcome === "allow" ? evaluation.approvals[0] : applied[0];
  return {
    allowed: verdict.decision === "Allow",
    ...verdict,
    rule: deciding?.rule.name,
    policy: deciding?.rule.policy,
    server: refOf(scene.server.metadata),
    target,
    caller,
    now: now.toISOString(),
    scopes: {
      covering: scene.policy.coverage[target.kind].scopesCovering(target.name),
      held: [...access.effective].sort(),
    },
    ...grantsFor(scene, caller, target),
    rules: applied.map(viewOfRule),
    audit: dryRun(access, evaluation, [target], toolCalls, now)
      .flatMap(({ results }) => results)
      .map((one) => ({
        would: one.would,
        policy: one.policy,
        rule: "rule" in one ? viewOfRule(one) : undefined,
      })),
    pin: pinOf(scene, target),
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

function grantsFor(scene: ServerContext, caller: Caller, target: Target): Pick<Explanation, "grants" | "unmetGrants"> {
  const own = subjectsOf(caller);
  const viewsOf = (grants: ServerContext["compiled"]["grants"]): GrantView[] =>
    grantsCovering(scene, grants, target)
      .map((grant) => ({ ...grant, subjects: grant.subjects.filter((subject) => own.includes(subject)) }))
      .filter(({ subjects }) => subjects.length > 0);
  const grants = viewsOf(scene.policy.grantsTo(caller));
  const met = new Set(grants.map((grant) => JSON.stringify(grant)));
  return { grants, unmetGrants: viewsOf(scene.compiled.grants).filter((grant) => !met.has(JSON.stringify(grant))) };
}
