import { type MCPToolServerSpec, refOf, serviceNameOf } from "@scopeward/crds";
import { HTTP_ROUTE, type HttpRoute, INGRESS, MCP_TOOL_SERVER } from "../../../kubernetes/types.ts";
import { type ConditionResult, ready, stalled, waiting } from "../../../runtime/condition-result.ts";
import { ensureDependent } from "../../../runtime/dependents.ts";
import { isValid, type Valid } from "../../../runtime/observed.ts";
import { type ClusterCache, hostKey, serverIdentityOf } from "../../cluster-cache.ts";
import type { Context } from "../../context.ts";
import { defaultIngressClass } from "./default-class.ts";
import { type RoutePrefixes, routePrefixesOf } from "./route-prefixes.ts";
import { httpRouteOf, ingressOf } from "./routes.ts";
import { unsyncedServersOnHost } from "./unsynced-servers.ts";

/**
 * Applies the route that `expose` asks for, and deletes any other. A server that has lost its URL gets no route, which
 * would take the traffic of the URL's owner.
 */
export async function ensureExposure(
  context: Pick<Context, "api" | "catalog" | "clusterCache" | "namespaces">,
  server: Valid<MCPToolServerSpec>,
  holdsUrl: boolean,
): Promise<ConditionResult | undefined> {
  const { api, clusterCache } = context;
  const { metadata, spec } = server;
  const name = serviceNameOf(metadata.name);
  const owner = { type: MCP_TOOL_SERVER, metadata };
  const olderClaim = spec.expose && olderRouteClaimRef(clusterCache, server);
  const unlisted = spec.expose && holdsUrl && !olderClaim ? await unsyncedServersOnHost(context, server) : [];
  const possibleConflict = unlisted.find(({ clashes }) => clashes);
  if (possibleConflict)
    return stalled(
      "NamespaceUnreadable",
      `The route is left as it is: it may clash with that of the MCPToolServer ${possibleConflict.ref}, whose namespace the operator cannot read.`,
    );
  const isAlone = unlisted.length === 0 && clusterCache.serversByHost.get(hostKey(server) ?? "").length === 1;
  const prefixes = prefixesOnHost(clusterCache, server, unlisted);
  const ingress = holdsUrl && !olderClaim ? ingressOf(server, isAlone, prefixes.routed) : undefined;
  const route =
    holdsUrl && !olderClaim && clusterCache.hasGatewayApi ? httpRouteOf(server, isAlone, prefixes.routed) : undefined;
  const defaults = { ingressClassName: () => defaultIngressClass(api, ingress?.annotations) };
  const conflicts = [
    await ensureDependent(api, { type: INGRESS, cache: clusterCache.ingresses, name, owner, defaults }, ingress),
    await ensureDependent(api, { type: HTTP_ROUTE, cache: clusterCache.httpRoutes, name, owner }, route),
  ];

  if (!spec.expose) return undefined;
  if (!holdsUrl) return waiting("NotRegistered", "The server is not registered.");
  if (olderClaim)
    return stalled(
      "RouteConflict",
      `A route for this URL and one for the MCPToolServer ${olderClaim} would take each other's calls, since a route has no scheme or port, and ends at the first {name}. Give this one another path or host.`,
    );
  const conflict = conflicts.find(Boolean);
  if (conflict) return conflict;
  if (prefixes.conflicts.length > 0)
    return stalled(
      "RouteConflict",
      `Part of spec.routes is not exposed: ${prefixes.conflicts.slice(0, 3).join("; ")}. Use another pathPrefix or host.`,
    );
  if (ingress) return ready("IngressApplied", `The Ingress ${name} routes the URL.`);
  if (!route)
    return stalled(
      "GatewayAPIMissing",
      "The Gateway API is not installed in this cluster. Install its CRDs, or use expose.ingress.",
    );
  return routeCondition(clusterCache.httpRoutes.get(refOf({ ...metadata, name })), name);
}

function prefixesOnHost(
  clusterCache: ClusterCache,
  server: Valid<MCPToolServerSpec>,
  [unlisted]: readonly { ref: string }[],
): RoutePrefixes {
  if (!server.spec.routes?.length) return { routed: [], conflicts: [] };
  if (unlisted)
    return { routed: [], conflicts: [`the operator cannot read the routes of the MCPToolServer ${unlisted.ref}`] };
  const others = clusterCache.serversByHost
    .get(hostKey(server) ?? "")
    .filter(isValid)
    .filter(({ metadata }) => refOf(metadata) !== refOf(server.metadata));
  return routePrefixesOf(server, others);
}

/**
 * The server with an older claim on a conflicting route, if any. Claims can be precise only to the second, so names
 * break ties.
 */
function olderRouteClaimRef(clusterCache: ClusterCache, server: Valid<MCPToolServerSpec>): string | undefined {
  const own = serverIdentityOf(server);
  const [first] = [own, ...clusterCache.serversSharingRouteWith(server).map(serverIdentityOf)].sort(
    (a, b) => a.claimedAt.getTime() - b.claimedAt.getTime() || Number(a.ref > b.ref) - Number(a.ref < b.ref),
  );
  return first?.ref === own.ref ? undefined : first?.ref;
}

function routeCondition(route: HttpRoute | undefined, name: string): ConditionResult {
  const conditions = (route?.status?.parents ?? []).flatMap(({ parentRef, conditions = [] }) =>
    conditions
      .filter(
        ({ type, observedGeneration }) =>
          ["Accepted", "ResolvedRefs"].includes(type) &&
          (observedGeneration ?? route?.metadata.generation) === route?.metadata.generation,
      )
      .map((condition) => ({ ...condition, gateway: parentRef.name })),
  );
  const refusal = conditions.find(({ status }) => status === "False");
  if (refusal)
    return stalled("RouteNotAccepted", `The Gateway ${refusal.gateway} says ${refusal.reason}: ${refusal.message}`);
  if (conditions.some(({ status }) => status === "True"))
    return ready("RouteAccepted", `The HTTPRoute ${name} routes the URL.`);
  return waiting("RoutePending", `No Gateway has accepted the HTTPRoute ${name} yet. If this lasts, check parentRefs.`);
}
