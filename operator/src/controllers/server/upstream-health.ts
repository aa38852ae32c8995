import type { Rollout } from "@scopeward/auth-server/catalog";
import { type MCPToolServerSpec, upstreamKindOf } from "@scopeward/crds";
import { type ConditionResult, lastResultOf, ready, retrying, unknown } from "../../runtime/condition-result.ts";
import type { Valid } from "../../runtime/observed.ts";
import { hasNewestPolicy, namesOf, type PodInfo } from "../pods.ts";

const NOT_REPORTED = unknown("NotReported", "No pod has reported yet.");

/** What a proxy's pods report about their calls. Undefined unless the server is remote. */
export function upstreamHealthyCondition(
  server: Valid<MCPToolServerSpec>,
  pods: readonly PodInfo[],
  rollout: Rollout | undefined,
): ConditionResult | undefined {
  if (upstreamKindOf(server.spec.upstream) !== "remote") return undefined;
  if (!rollout) return lastResultOf(server, "UpstreamHealthy") ?? NOT_REPORTED;
  // Reports for an earlier policy version count too. Otherwise each edit of a grant would repeat the same warning.
  const problems = pods
    .toSorted((a, b) => a.metadata.name.localeCompare(b.metadata.name))
    .flatMap((pod) => {
      const problem = rollout.reports[pod.metadata.uid]?.upstreamProblem;
      return problem ? [{ pod, ...problem }] : [];
    });
  const [first] = problems;
  if (first) {
    const reporters = problems.filter(({ reason }) => reason === first.reason).map(({ pod }) => pod);
    return retrying(first.reason, `${first.message} Reported by ${namesOf(reporters)}.`);
  }
  return pods.some((pod) => hasNewestPolicy(pod, rollout))
    ? ready("NoProblemReported", "No pod reports a problem with the server.")
    : NOT_REPORTED;
}
