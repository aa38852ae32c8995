import type { ResourceIdentity, Rollout, ServerEntry } from "@scopeward/auth-server/catalog";
import { type MCPToolServerSpec, urlOf } from "@scopeward/crds";
import { isLastingConflict, olderClaimRef } from "../../catalog/claims.ts";
import { wrapDatabaseErrors } from "../../catalog/errors.ts";
import { enforcedAs } from "../../catalog/fail-closed-policy.ts";
import { serverEntryOf } from "../../catalog/index.ts";
import { MCP_TOOL_SERVER, SCOPE_POLICY } from "../../kubernetes/types.ts";
import { type ConditionResult, ready, retrying, stalled } from "../../runtime/condition-result.ts";
import type { Valid } from "../../runtime/observed.ts";
import { serverIdentityOf } from "../cluster-cache.ts";
import type { Context } from "../context.ts";
import type { PodInfo } from "../pods.ts";

export interface Registration {
  result: ConditionResult;
  /** `rollout` and `entry` are set if the server is registered. */
  rollout?: Rollout;
  entry?: ServerEntry;
  hasLostUrl?: true;
}

/** Compiles the server's policy and writes it to the catalog. */
export async function register(
  { catalog, clusterCache, missingFields }: Pick<Context, "catalog" | "clusterCache" | "missingFields">,
  server: Valid<MCPToolServerSpec>,
  identity: ResourceIdentity,
  pods: PodInfo[],
): Promise<Registration> {
  const claims = clusterCache.serversSharingUrlWith(server).map(serverIdentityOf);
  const conflictWith = (holder: string): Registration => ({
    result: (isLastingConflict(identity, holder, claims) ? stalled : retrying)(
      "URLConflict",
      `The MCPToolServer ${holder} already has the URL ${urlOf(server)}. Give this one another.`,
    ),
    hasLostUrl: true,
  });
  // Check the cluster's claims first: an emptied catalog would give the URL to whichever server is written first.
  const olderClaim = olderClaimRef(identity, claims);
  if (olderClaim) {
    await wrapDatabaseErrors(catalog.removeServer(identity.ref));
    return conflictWith(olderClaim);
  }
  // Fail closed under an outdated CRD. It drops unknown fields, and any of them may be a restriction: a rule, a pin, a
  // risk.
  const policies =
    missingFields[SCOPE_POLICY.kind] || missingFields[MCP_TOOL_SERVER.kind]
      ? []
      : clusterCache.policiesByNamespace.get(server.metadata.namespace).flatMap((policy) => enforcedAs(policy) ?? []);
  const entry = serverEntryOf(server, identity, policies);
  const claim = await wrapDatabaseErrors(catalog.putServer(entry));
  if (!claim.held) return conflictWith(claim.holder);

  const rollout = await wrapDatabaseErrors(catalog.rolloutOfServer(identity.ref));
  if (!rollout) throw new Error("the server's row in Postgres was removed right after it was written");
  const livePodUids = new Set(pods.map(({ metadata }) => metadata.uid));
  await wrapDatabaseErrors(
    catalog.deleteReports(
      identity.ref,
      Object.keys(rollout.reports).filter((uid) => !livePodUids.has(uid)),
    ),
  );
  return { result: ready("Registered", "The auth server has the server and its policy."), rollout, entry };
}
