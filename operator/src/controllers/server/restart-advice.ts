import { namesOf, type PodInfo } from "../pods.ts";

/** The command that recreates the pod. */
function restartCommandOf({ metadata: { namespace, name, labels, ownerReferences } }: PodInfo): string {
  const owner = ownerReferences?.find(({ controller }) => controller);
  const hash = labels?.["pod-template-hash"];
  const restart = (workload: string): string => `kubectl -n ${namespace} rollout restart ${workload}`;
  if (owner?.kind === "ReplicaSet" && hash) return restart(`deployment/${owner.name.replace(`-${hash}`, "")}`);
  if (owner?.kind === "StatefulSet" || owner?.kind === "DaemonSet")
    return restart(`${owner.kind.toLowerCase()}/${owner.name}`);
  return `kubectl -n ${namespace} delete pod ${name}${owner ? "" : " (and create it again)"}`;
}

export function restartAdviceFor(pods: readonly PodInfo[]): string {
  return `Run: ${[...new Set(pods.map(restartCommandOf))].sort().slice(0, 3).join("; ")}`;
}

export function describeWithCommands(problem: string, pods: readonly PodInfo[]): string {
  return `These pods ${problem}: ${namesOf(pods)}. ${restartAdviceFor(pods)}`;
}
