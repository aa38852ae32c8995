import { type MCPToolServerSpec, refOf, serviceNameOf, splitRef } from "@scopeward/crds";
import { isManaged } from "../../../kubernetes/ownership.ts";
import { MCP_TOOL_SERVER, NETWORK_POLICY } from "../../../kubernetes/types.ts";
import type { ConditionResult } from "../../../runtime/condition-result.ts";
import { ensureDependent } from "../../../runtime/dependents.ts";
import type { Valid } from "../../../runtime/observed.ts";
import type { Context } from "../../context.ts";
import { networkPolicyOf } from "./network-policy.ts";

/**
 * The NetworkPolicy has no owner reference: if it were garbage-collected with the server, running pods would be left
 * open.
 */
export function ensureNetworkPolicy(
  { api, clusterCache }: Pick<Context, "api" | "clusterCache">,
  server: Valid<MCPToolServerSpec>,
): Promise<ConditionResult | undefined> {
  const { metadata } = server;
  const target = {
    type: NETWORK_POLICY,
    cache: clusterCache.networkPolicies,
    name: serviceNameOf(metadata.name),
    outlivesOwner: true,
  };
  return ensureDependent(
    api,
    { ...target, owner: { type: MCP_TOOL_SERVER, metadata } },
    networkPolicyOf(server, clusterCache.podsByServer.get(refOf(metadata))),
  );
}

/** Deletes the NetworkPolicy of a deleted server, once the server's last labelled pod is gone too. */
export async function deleteOrphanedNetworkPolicy(
  { api, clusterCache }: Pick<Context, "api" | "clusterCache">,
  serverRef: string,
): Promise<void> {
  const { namespace, name } = splitRef(serverRef);
  const networkPolicy = clusterCache.networkPolicies.get(refOf({ namespace, name: serviceNameOf(name) }));
  if (networkPolicy && isManaged(networkPolicy) && clusterCache.podsByServer.get(serverRef).length === 0)
    await api.delete(NETWORK_POLICY, networkPolicy);
}
