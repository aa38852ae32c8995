import { DEFAULT_SIDECAR_PORT, INJECTED_LABEL, type MCPToolServer, PORT_LABEL, SERVER_LABEL } from "@scopeward/crds";
import type { DependentTarget, Desired } from "../../runtime/dependents.ts";
import type { PodInfo } from "../pods.ts";

export const SERVICE_PORT = 80;

/** The API server fills these in. A Service that was restored from a backup has them as if someone had written them. */
export const SERVICE_DEFAULTS: Pick<DependentTarget, "allocated" | "defaults"> = {
  allocated: ["clusterIP", "clusterIPs", "ipFamilies", "ipFamilyPolicy"],
  defaults: { sessionAffinity: "None", internalTrafficPolicy: "Cluster" },
};

/** It selects the injected label too, so it never reaches an unprotected pod, whatever was created first. */
export function serviceOf({ metadata, spec }: MCPToolServer, pods: readonly PodInfo[]): Desired {
  const { port } = spec.sidecar;
  // In a pod from before the port was changed, it may be the server itself that listens there.
  const mayDiffer = port !== DEFAULT_SIDECAR_PORT || pods.some(({ sidecar }) => sidecar && sidecar.port !== port);
  return {
    spec: {
      type: "ClusterIP",
      selector: {
        [SERVER_LABEL]: metadata.name,
        [INJECTED_LABEL]: "true",
        ...(mayDiffer && { [PORT_LABEL]: String(port) }),
      },
      // By number: a native sidecar's named ports are not resolved everywhere.
      ports: [{ name: "http", protocol: "TCP", port: SERVICE_PORT, targetPort: port }],
    },
  };
}
