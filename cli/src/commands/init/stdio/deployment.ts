import { SERVER_LABEL } from "@scopeward/crds";

/** So many processes of `npx` or `uvx` fit in the memory limit below. */
export const MAX_PROCESSES = 8;

const HOME = "/home/mcp";
const USER_ID = 1000;

/** It meets the restricted Pod Security Standard. `npx` and `uvx` keep their downloads in HOME. */
export function deploymentOf(name: string, namespace: string | undefined, image: string): object {
  const labels = { [SERVER_LABEL]: name };
  const container = {
    name: "server",
    image,
    env: [{ name: "HOME", value: HOME }],
    resources: { requests: { cpu: "50m", memory: "256Mi" }, limits: { memory: "2Gi" } },
    securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ["ALL"] } },
    volumeMounts: [
      { name: "home", mountPath: HOME },
      { name: "tmp", mountPath: "/tmp" },
    ],
  };
  const pod = {
    automountServiceAccountToken: false,
    securityContext: {
      runAsNonRoot: true,
      runAsUser: USER_ID,
      runAsGroup: USER_ID,
      fsGroup: USER_ID,
      seccompProfile: { type: "RuntimeDefault" },
    },
    containers: [container],
    volumes: container.volumeMounts.map((mount) => ({ name: mount.name, emptyDir: {} })),
  };
  return {
    apiVersion: "apps/v1",
    kind: "Deployment",
    metadata: { name, namespace },
    spec: { selector: { matchLabels: labels }, template: { metadata: { labels }, spec: pod } },
  };
}
