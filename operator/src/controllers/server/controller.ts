import { type MCPToolServerSpec, refOf, urlOf } from "@scopeward/crds";
import { failed, wrapDatabaseErrors } from "../../catalog/errors.ts";
import { MCP_TOOL_SERVER } from "../../kubernetes/types.ts";
import { type ConditionResult, lastResultOf, worstOf } from "../../runtime/condition-result.ts";
import type { Valid } from "../../runtime/observed.ts";
import type { ReconcileResult } from "../../runtime/status.ts";
import { serverIdentityOf } from "../cluster-cache.ts";
import type { Context, Controller } from "../context.ts";
import { hasNewestPolicy, servingPods } from "../pods.ts";
import { policiesTargeting } from "../triggers.ts";
import { podConditions } from "./conditions-by-kind.ts";
import { ensureConnector } from "./connector.ts";
import { ensureService } from "./ensure-service.ts";
import { ensureExposure } from "./exposure/expose.ts";
import { inForceCondition } from "./in-force.ts";
import { deleteOrphanedNetworkPolicy, ensureNetworkPolicy } from "./isolation/ensure-network-policy.ts";
import type { Prober } from "./isolation/prober.ts";
import { toolsPinnedCondition } from "./pins.ts";
import { ensureProxy } from "./proxy/ensure-proxy.ts";
import { type Registration, register } from "./registration.ts";
import { upstreamHealthyCondition } from "./upstream-health.ts";
import { ensureUpstreamSecrets } from "./upstream-secrets.ts";

type ServerContext = Pick<
  Context,
  "api" | "catalog" | "clusterCache" | "missingFields" | "namespaces" | "queues" | "settings" | "template"
> & { prober: Prober };

type Server = Valid<MCPToolServerSpec>;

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

async function reconcile(context: ServerContext, server: Server): Promise<ReconcileResult> {
  const { clusterCache } = context;
  const labelled = clusterCache.podsByServer.get(refOf(server.metadata));
  // A terminating pod still finishes its calls, so it keeps its credentials.
  const serving = servingPods(labelled, server.spec);
  const pods = serving.filter(({ isTerminating }) => !isTerminating);
  const identity = serverIdentityOf(server);
  let error: unknown;
  const orFailure = (cause: unknown): ConditionResult => {
    error ??= cause;
    return failed(cause);
  };

  // Write the policy first, and run each step even if another fails: removing a grant must not wait for a Service.
  const registration = await register(context, server, identity, pods).catch(
    (cause): Registration => ({ result: orFailure(cause) }),
  );
  const { result: Registered, rollout, entry, hasLostUrl } = registration;
  for (const policy of policiesTargeting(clusterCache, server)) context.queues.policies.add(policy);
  const UpstreamResolved = entry && (await ensureUpstreamSecrets(context, server, entry, serving).catch(orFailure));
  const ConnectorReady =
    entry?.document.connector && (await ensureConnector(context, server, entry, serving).catch(orFailure));
  const networkPolicyFailure = await ensureNetworkPolicy(context, server).catch(orFailure);
  const serviceFailure = await ensureService(context, server, labelled).catch(orFailure);
  const ProxyAvailable = await ensureProxy(context, server, registration, pods).catch(orFailure);
  // While Postgres is unavailable the owner of the URL is unknown, so leave the route unchanged.
  const Exposed =
    rollout || hasLostUrl
      ? await ensureExposure(context, server, !hasLostUrl).catch(orFailure)
      : lastResultOf(server, "Exposed");

  const { Injected, PolicyLoaded, LauncherRunning, Isolated } = podConditions(
    context,
    server,
    pods,
    rollout,
    networkPolicyFailure,
  );
  const ToolsPinned = toolsPinnedCondition(server, pods, rollout);
  const UpstreamHealthy = upstreamHealthyCondition(server, pods, rollout);
  // With no `Isolated` to show it, a failure of the NetworkPolicy would go unreported.
  const otherFailure = serviceFailure ?? (Isolated ? undefined : networkPolicyFailure);
  const required = [
    Registered,
    otherFailure,
    UpstreamResolved,
    ConnectorReady,
    Injected,
    PolicyLoaded,
    LauncherRunning,
    ProxyAvailable,
  ];
  const Ready =
    worstOf(required.filter((one) => one !== undefined)) ??
    inForceCondition(server, entry, { Injected, UpstreamHealthy });

  const current = rollout ? pods.filter((pod) => hasNewestPolicy(pod, rollout)) : [];
  const isStalled = [networkPolicyFailure, serviceFailure, ProxyAvailable, Exposed].some(
    (result) => result?.state === "stalled",
  );
  return {
    conditions: {
      Ready,
      Registered,
      ...(Injected && { Injected }),
      ...(PolicyLoaded && { PolicyLoaded }),
      ...(Isolated && { Isolated }),
      ...(LauncherRunning && { LauncherRunning }),
      ...(ProxyAvailable && { ProxyAvailable }),
      ...(UpstreamResolved && { UpstreamResolved }),
      ...(UpstreamHealthy && { UpstreamHealthy }),
      ...(ConnectorReady && { ConnectorReady }),
      ...(Exposed && { Exposed }),
      ...(ToolsPinned && { ToolsPinned }),
    },
    fields: {
      url: urlOf(server),
      claimedAt: identity.claimedAt.toISOString(),
      policyVersion: rollout?.version,
      pods: server.spec.upstream.external ? undefined : `${current.length}/${pods.length}`,
    },
    requeueAfterMs:
      rollout && PolicyLoaded?.state === "waiting" ? RECHECK_WAITING_MS : isStalled ? RECHECK_STALLED_MS : undefined,
    error,
  };
}
