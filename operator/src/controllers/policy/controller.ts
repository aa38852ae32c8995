import type { Rollout } from "@scopeward/auth-server/catalog";
import { findIneffectiveParts } from "@scopeward/core";
import { type MCPToolServerSpec, refOf, type ScopePolicySpec, splitRef, targets } from "@scopeward/crds";
import { describeConditionErrors, findConditionErrors } from "../../catalog/cel-conditions.ts";
import { wrapDatabaseErrors } from "../../catalog/errors.ts";
import { failClosedPolicy } from "../../catalog/fail-closed-policy.ts";
import { MCP_TOOL_SERVER, SCOPE_POLICY } from "../../kubernetes/types.ts";
import {
  type ConditionResult,
  listNames,
  outdatedSchema,
  ready,
  retrying,
  stalled,
  waiting,
  warning,
  worstOf,
} from "../../runtime/condition-result.ts";
import { isValid, type Valid } from "../../runtime/observed.ts";
import type { ReconcileResult } from "../../runtime/status.ts";
import type { Context, Controller } from "../context.ts";
import { hasNewestPolicy, namesOf, servingPods } from "../pods.ts";

type PolicyContext = Pick<Context, "catalog" | "clusterCache" | "missingFields" | "queues">;
type Policy = Valid<ScopePolicySpec>;

const RECHECK_MS = 1000;

/**
 * Reports how far a policy has propagated. The server controller does the writing: it compiles the policy into each
 * target.
 */
export function policyController(context: PolicyContext): Controller<ScopePolicySpec> {
  return {
    type: SCOPE_POLICY,
    cache: context.clusterCache.policies,
    queue: context.queues.policies,
    reconcile: (policy) => reconcile(context, policy),
    shouldDefer: (policy) =>
      targetsOf(context, policy).some(({ metadata }) => context.queues.servers.isWaiting(refOf(metadata))),
    effectOfInvalid: (policy) =>
      failClosedPolicy(policy) && "It grants nothing, and every tool of the servers that it may target is refused",
  };
}

function targetsOf({ clusterCache }: PolicyContext, policy: Policy): Valid<MCPToolServerSpec>[] {
  const servers = clusterCache.serversByNamespace.get(policy.metadata.namespace).filter(isValid);
  return servers.filter((server) => targets(policy, server.metadata));
}

async function reconcile(context: PolicyContext, policy: Policy): Promise<ReconcileResult> {
  const { namespace, uid } = policy.metadata;
  const targeted = targetsOf(context, policy);
  const rollouts = new Map(
    (await wrapDatabaseErrors(context.catalog.rolloutsOfPolicy(namespace, uid))).map((rollout) => [
      rollout.ref,
      rollout,
    ]),
  );

  const targetRefs = new Set(targeted.map(({ metadata }) => refOf(metadata)));
  const dropped = context.missingFields[MCP_TOOL_SERVER.kind];
  const results = [
    ...(dropped ? [outdatedSchema(dropped, MCP_TOOL_SERVER.kind)] : []),
    ...(await checkCelConditions(policy)),
    // Not stalled: resources are applied in any order, so the target or its new scope may be about to arrive.
    ...findIneffectiveParts(policy, targeted).map(({ reason, message }) =>
      retrying(reason, `Part of the policy has no effect: ${message}.`),
    ),
    ...targeted.flatMap((server) => checkTarget(context, policy, server, rollouts.get(refOf(server.metadata))) ?? []),
    ...[...rollouts.keys()]
      .filter((ref) => !targetRefs.has(ref))
      .map((ref) => propagating(`leave ${splitRef(ref).name}`)),
  ];
  const inForce =
    policy.spec.mode === "Audit"
      ? "In Audit mode it changes no decision. Every target records what it would have changed."
      : "Every target enforces the policy.";
  const Ready = worstOf(results) ?? unenforcedRules(policy, targeted) ?? ready("InForce", inForce);
  return {
    conditions: { Ready },
    fields: { targets: listNames(targeted.map(({ metadata }) => metadata.name)) || undefined },
    requeueAfterMs: Ready.state === "waiting" ? RECHECK_MS : undefined,
  };
}

/** Only a warning: the grants apply to an external server, and the rules to every other target. */
function unenforcedRules({ spec }: Policy, targeted: Valid<MCPToolServerSpec>[]): ConditionResult | undefined {
  const external = targeted.filter((server) => server.spec.upstream.external).map(({ metadata }) => metadata.name);
  if (!spec.rules?.length || external.length === 0) return undefined;
  return warning(
    "RulesNotEnforced",
    `The policy's rules, limits and approvals are not enforced for these servers, which have upstream.external and so no sidecar: ${listNames(external)}.`,
  );
}

/** The message states the effect first, because a long message is truncated. */
async function checkCelConditions(policy: Policy): Promise<ConditionResult[]> {
  const errors = await findConditionErrors(policy);
  const [first] = errors;
  if (!first) return [];
  const effect =
    first.reason === "ConditionsTooLong"
      ? "Not all of its conditions were checked, so split it"
      : policy.spec.mode === "Audit"
        ? "In Audit mode it changes no decision. Enforced, it would grant nothing and refuse the tools that its rules select"
        : "It grants nothing, and the tools that its rules select are refused";
  return [stalled(first.reason, `${effect}. ${describeConditionErrors(errors)}.`)];
}

function checkTarget(
  { clusterCache }: PolicyContext,
  policy: Policy,
  server: Valid<MCPToolServerSpec>,
  rollout: Rollout | undefined,
): ConditionResult | undefined {
  const { name } = server.metadata;
  if (!rollout || rollout.sources[policy.metadata.uid] !== policy.metadata.generation) {
    const registered = server.status?.conditions?.find(({ type }) => type === "Registered");
    if (registered?.status !== "False") return propagating(`reach ${name}`);
    // If a person must act, the server itself reports Stalled.
    return retrying("TargetNotRegistered", `The MCPToolServer ${name} is not registered. ${registered.message}`);
  }
  // Ignore sidecars that are starting: they have no policy yet, so they cannot be enforcing an old one.
  const behind = servingPods(clusterCache.podsByServer.get(rollout.ref), server.spec).filter(
    (pod) =>
      !pod.isTerminating &&
      pod.sidecar?.isRunning &&
      (pod.sidecar.isReady || pod.metadata.uid in rollout.reports) &&
      !hasNewestPolicy(pod, rollout),
  );
  return behind.length > 0 ? propagating(`reach the pods ${namesOf(behind)}`) : undefined;
}

function propagating(what: string): ConditionResult {
  return waiting("Propagating", `The policy has yet to ${what}.`);
}
