import {
  DEFAULT_SIDECAR_PORT,
  INJECTED_LABEL,
  type MCPToolServer,
  PORT_LABEL,
  PROXY_LABEL,
  SERVER_LABEL,
  upstreamKindOf,
} from "@scopeward/crds";
import type { DependentTarget, Desired } from "../../runtime/dependents.ts";
import type { PodInfo } from "../pods.ts";

export const SERVICE_PORT = 80;

/** The API server fills these in. A Service that was restored from a backup has them as if someone had written them. */
export const SERVICE_DEFAULTS: Pick<DependentTarget, "allocated" | "defaults"> = {
  allocated: ["clusterIP", "clusterIPs", "ipFamilies", "ipFamilyPolicy"],
  defaults: { sessionAffinity: "None", internalTrafficPolicy: "Cluster" },
};

/**
 * The Service also selects the injected label, so it never routes to a pod without a sidecar, in any order of creation.
 */
export function serviceOf({ metadata, spec }: MCPToolServer, pods: readonly PodInfo[]): Desired | undefined {
  const kind = upstreamKindOf(spec.upstream);
  if (kind === "external") return undefined;
  const { port } = spec.sidecar;
  // Select by port too if pods may differ: in a pod created before the port changed, the server itself may listen on
  // it.
  const mayDiffer = port !== DEFAULT_SIDECAR_PORT || pods.some(({ sidecar }) => sidecar && sidecar.port !== port);
  return {
    spec: {
      type: "ClusterIP",
      selector: {
        [SERVER_LABEL]: metadata.name,
        [INJECTED_LABEL]: "true",
        ...(kind === "remote" && { [PROXY_LABEL]: "true" }),
        ...(mayDiffer && { [PORT_LABEL]: String(port) }),
      },
      // By number: a native sidecar's named ports are not resolved everywhere.
      ports: [{ name: "http", protocol: "TCP", port: SERVICE_PORT, targetPort: port }],
    },
  };
}
