import { LEGACY_OAUTH, RESOURCE_METADATA_PREFIX } from "@scopeward/core";
import { type MCPToolServer, serviceNameOf, urlOf } from "@scopeward/crds";
import type { Desired } from "../../../runtime/dependents.ts";
import { SERVICE_PORT } from "../service.ts";

const GATEWAY_GROUP = "gateway.networking.k8s.io";

/**
 * The paths to route. Root paths do not identify a server, so they are routed only if the host has a single server. A
 * prefix ends at the first `{name}`.
 */
function addressOf(
  server: MCPToolServer,
  isAloneOnHost: boolean,
): { host: string; path: string; wellKnown: { path: string; isPrefix: boolean }[] } {
  const [fixed = "", rest] = urlOf(server).split("{");
  const { hostname: host, pathname } = new URL(fixed);
  const path = pathname.replace(/\/$/, "");
  const rootPaths = [RESOURCE_METADATA_PREFIX, ...(server.spec.expose?.oauthPaths ? Object.values(LEGACY_OAUTH) : [])];
  const paths = [...new Set([RESOURCE_METADATA_PREFIX + path, ...(isAloneOnHost ? rootPaths : [])])];
  return {
    host,
    path: path || "/",
    wellKnown: paths.map((one, at) => ({ path: one, isPrefix: at === 0 && rest !== undefined })),
  };
}

export function httpRouteOf(
  server: MCPToolServer,
  isAloneOnHost: boolean,
  prefixes: readonly string[],
): Desired | undefined {
  const { httpRoute } = server.spec.expose ?? {};
  if (!httpRoute) return undefined;
  const { host, path, wellKnown } = addressOf(server, isAloneOnHost);
  const rule = {
    matches: [
      { path: { type: "PathPrefix", value: path } },
      ...wellKnown.map(({ path: value, isPrefix }) => ({ path: { type: isPrefix ? "PathPrefix" : "Exact", value } })),
      ...prefixes.map((value) => ({ path: { type: "PathPrefix", value } })),
    ],
    backendRefs: [
      { group: "", kind: "Service", name: serviceNameOf(server.metadata.name), port: SERVICE_PORT, weight: 1 },
    ],
    // Disable the timeout: a gateway's default, often 15 s, would cut off streams and slow tools.
    timeouts: { request: "0s" },
  };
  const parentRefs = httpRoute.parentRefs.map((parent) => ({ group: GATEWAY_GROUP, kind: "Gateway", ...parent }));
  return { spec: { parentRefs, hostnames: [host], rules: [rule] } };
}

export function ingressOf(
  server: MCPToolServer,
  isAloneOnHost: boolean,
  prefixes: readonly string[],
): Desired | undefined {
  const { ingress } = server.spec.expose ?? {};
  if (!ingress) return undefined;
  const { host, path, wellKnown } = addressOf(server, isAloneOnHost);
  const backend = { service: { name: serviceNameOf(server.metadata.name), port: { number: SERVICE_PORT } } };
  // Some releases of ingress-nginx refuse a dot in a path of any other type.
  const paths = [
    { path, pathType: "Prefix", backend },
    ...wellKnown.map(({ path, isPrefix }) => ({
      path,
      pathType: isPrefix ? "Prefix" : "ImplementationSpecific",
      backend,
    })),
    ...prefixes.map((path) => ({ path, pathType: "Prefix", backend })),
  ];
  return {
    annotations: ingress.annotations,
    spec: {
      ...(ingress.className && { ingressClassName: ingress.className }),
      ...(ingress.tlsSecretName && { tls: [{ hosts: [host], secretName: ingress.tlsSecretName }] }),
      rules: [{ host, http: { paths } }],
    },
  };
}
