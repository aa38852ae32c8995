import { type MCPToolServerSpec, refOf, serviceNameOf, upstreamKindOf } from "@scopeward/crds";
import { type Deployment, MCP_TOOL_SERVER } from "../../../kubernetes/types.ts";
import { type ConditionResult, lastResultOf, ready, retrying, waiting } from "../../../runtime/condition-result.ts";
import { ensureDeployment, isApplied } from "../../../runtime/deployments.ts";
import type { Valid } from "../../../runtime/observed.ts";
import type { Context } from "../../context.ts";
import { namesOf, type PodInfo } from "../../pods.ts";
import type { Registration } from "../registration.ts";
import { deploymentSpecOf, replicasOf } from "./deployment.ts";

/**
 * Runs the proxy of a remote server, and resolves to the condition `ProxyAvailable`. For a server of another kind, or one
 * that has lost its URL, it deletes the proxy.
 */
export async function ensureProxy(
  { api, clusterCache, template, settings }: Pick<Context, "api" | "clusterCache" | "template" | "settings">,
  server: Valid<MCPToolServerSpec>,
  { rollout, hasLostUrl }: Registration,
  pods: readonly PodInfo[],
): Promise<ConditionResult | undefined> {
  const name = serviceNameOf(server.metadata.name);
  const owner = { type: MCP_TOOL_SERVER, metadata: server.metadata };
  const target = { cache: clusterCache.deployments, name, owner };
  const isRemote = upstreamKindOf(server.spec.upstream) === "remote";
  if (!isRemote || hasLostUrl) {
    await ensureDeployment(api, target, undefined);
    return isRemote ? waiting("NotRegistered", "The server is not registered.") : undefined;
  }
  // While Postgres is unavailable the owner of the URL is unknown, and a new pod could not load its policy.
  if (!rollout) return lastResultOf(server, "ProxyAvailable");

  const spec = deploymentSpecOf(server, template, settings.SCOPEWARD_PROXY_PULL_SECRETS);
  const conflict = await ensureDeployment(api, target, spec);
  if (conflict) return conflict;
  if (replicasOf(server.spec) === 0) return ready("ScaledToZero", "upstream.replicas is 0, so no call is served.");
  const deployment = clusterCache.deployments.get(refOf({ ...server.metadata, name }));
  const failure = deployment && isApplied(deployment, owner, spec) ? creationFailureOf(deployment) : undefined;
  return failure ?? availabilityOf(name, pods);
}

function creationFailureOf({ metadata, status }: Deployment): ConditionResult | undefined {
  const failure = status?.conditions?.find(({ type, status }) => type === "ReplicaFailure" && status === "True");
  return (
    failure && retrying("ProxyPodsRefused", `The Deployment ${metadata.name} cannot create pods: ${failure.message}`)
  );
}

/** One ready pod is enough, so that a rollout does not make the server unready. */
function availabilityOf(name: string, pods: readonly PodInfo[]): ConditionResult {
  const unschedulable = pods.filter(({ schedulingFailure }) => schedulingFailure !== undefined);
  if (unschedulable.length > 0)
    return retrying(
      "ProxyUnschedulable",
      `No node can run the pods ${namesOf(unschedulable)}: ${unschedulable[0]?.schedulingFailure}`,
    );
  return pods.some(({ sidecar }) => sidecar?.isReady)
    ? ready("ProxyAvailable", `The Deployment ${name} has a pod that is ready.`)
    : waiting("ProxyStarting", `No pod of the Deployment ${name} is ready yet.`);
}
