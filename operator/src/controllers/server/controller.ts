import { type MCPToolServerSpec, portWarningOf, refOf, serviceNameOf, urlOf } from "@scopeward/crds";
import { failed, wrapDatabaseErrors } from "../../catalog/errors.ts";
import { MCP_TOOL_SERVER, SERVICE } from "../../kubernetes/types.ts";
import { injectionDigest } from "../../pod-spec/patch.ts";
import {
  type ConditionResult,
  lastResultOf,
  ready,
  unknown,
  waiting,
  worstOf,
} from "../../runtime/condition-result.ts";
import { ensureDependent } from "../../runtime/dependents.ts";
import type { Valid } from "../../runtime/observed.ts";
import type { ReconcileResult } from "../../runtime/status.ts";
import { serverIdentityOf } from "../cluster-cache.ts";
import type { Context, Controller } from "../context.ts";
import { hasNewestPolicy } from "../pods.ts";
import { policiesTargeting } from "../triggers.ts";
import { ensureConnector } from "./connector.ts";
import { ensureExposure } from "./exposure/expose.ts";
import { deleteOrphanedNetworkPolicy, ensureNetworkPolicy } from "./isolation/ensure-network-policy.ts";
import { isolatedCondition } from "./isolation/isolated-condition.ts";
import type { Prober } from "./isolation/prober.ts";
import { toolsPinnedCondition } from "./pins.ts";
import { injectedCondition, policyLoadedCondition } from "./pod-conditions.ts";
import { type Registration, register } from "./registration.ts";
import { SERVICE_DEFAULTS, serviceOf } from "./service.ts";

type ServerContext = Pick<
  Context,
  "api" | "catalog" | "clusterCache" | "missingFields" | "namespaces" | "queues" | "template"
> & { prober: Prober };

/** A sidecar's report triggers a reconcile, but the notification can be lost. */
const RECHECK_WAITING_MS = 2000;
/** No watch reports that a conflicting object was deleted, or that the Gateway API was installed. */
const RECHECK_STALLED_MS = 5000;

export function serverController(context: ServerContext): Controller<MCPToolServerSpec> {
  return {
    type: MCP_TOOL_SERVER,
    cache: context.clusterCache.servers,
    queue: context.queues.servers,
    reconcile: (server) => reconcile(context, server),
    unregister: async (ref) => {
      context.prober.track(ref, []);
      await wrapDatabaseErrors(context.catalog.removeServer(ref));
      await deleteOrphanedNetworkPolicy(context, ref);
    },
  };
}

async function reconcile(context: ServerContext, server: Valid<MCPToolServerSpec>): Promise<ReconcileResult> {
  const { api, clusterCache, template } = context;
  const allPods = clusterCache.podsByServer.get(refOf(server.metadata));
  const pods = allPods.filter(({ isTerminating }) => !isTerminating);
  const owner = { type: MCP_TOOL_SERVER, metadata: server.metadata };
  const serviceTarget = {
    type: SERVICE,
    cache: clusterCache.services,
    name: serviceNameOf(server.metadata.name),
    owner,
    ...SERVICE_DEFAULTS,
  };
  const identity = serverIdentityOf(server);
  let error: unknown;
  const orFailure = (cause: unknown): ConditionResult => {
    error ??= cause;
    return failed(cause);
  };

  // Write the policy first, and run each step even if another fails: removing a grant must not wait for a Service.
  const {
    result: Registered,
    rollout,
    entry,
    hasLostUrl,
  } = await register(context, server, identity, pods).catch((cause): Registration => ({ result: orFailure(cause) }));
  for (const policy of policiesTargeting(clusterCache, server)) context.queues.policies.add(policy);
  const ConnectorReady =
    entry?.document.connector && (await ensureConnector(context, server, entry, allPods).catch(orFailure));
  const networkPolicyFailure = await ensureNetworkPolicy(context, server).catch(orFailure);
  const serviceFailure = await ensureDependent(api, serviceTarget, serviceOf(server, allPods)).catch(orFailure);
  // While Postgres is unavailable the owner of the URL is unknown, so leave the route unchanged.
  const Exposed =
    rollout || hasLostUrl
      ? await ensureExposure(context, server, !hasLostUrl).catch(orFailure)
      : lastResultOf(server, "Exposed");

  const Injected = injectedCondition(pods, server.spec, injectionDigest(server, template));
  const PolicyLoaded = rollout
    ? policyLoadedCondition(pods, rollout)
    : waiting("NotRegistered", "The server is not registered.");
  const probed = isolatedCondition(context, server, pods, rollout);
  const Isolated =
    networkPolicyFailure ??
    probed ??
    lastResultOf(server, "Isolated") ??
    unknown("NotDialled", "No pod has been probed yet.");
  const ToolsPinned = toolsPinnedCondition(server, pods, rollout);
  const inForce = ready("InForce", Injected.isWarning ? Injected.message : "The server's policy is in force.");
  const Ready =
    worstOf([Registered, serviceFailure, ConnectorReady, Injected, PolicyLoaded].filter((one) => one !== undefined)) ??
    unusualPort(server) ??
    inForce;

  const current = rollout ? pods.filter((pod) => hasNewestPolicy(pod, rollout)) : [];
  const isStalled = [networkPolicyFailure, serviceFailure, Exposed].some((result) => result?.state === "stalled");
  return {
    conditions: {
      Ready,
      Registered,
      Injected,
      PolicyLoaded,
      Isolated,
      ...(ConnectorReady && { ConnectorReady }),
      ...(Exposed && { Exposed }),
      ...(ToolsPinned && { ToolsPinned }),
    },
    fields: {
      url: urlOf(server),
      claimedAt: identity.claimedAt.toISOString(),
      policyVersion: rollout?.version,
      pods: `${current.length}/${pods.length}`,
    },
    requeueAfterMs:
      rollout && PolicyLoaded.state === "waiting" ? RECHECK_WAITING_MS : isStalled ? RECHECK_STALLED_MS : undefined,
    error,
  };
}

function unusualPort(server: Valid<MCPToolServerSpec>): ConditionResult | undefined {
  const warning = portWarningOf(server);
  return warning
    ? { ...ready("UnusualPort", `The server's policy is in force, but ${warning}.`), isWarning: true }
    : undefined;
}
