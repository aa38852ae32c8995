import type { V1Container } from "@kubernetes/client-node";
import type { MCPToolServerSpec } from "@scopeward/crds";

export const REDIRECT_NAME = "scopeward-redirect";

/**
 * Idempotent nftables rules. Loopback traffic does not pass prerouting, so only the sidecar still reaches the server.
 */
export function redirectRulesOf({ isolation, upstream, sidecar }: MCPToolServerSpec): string | undefined {
  if (isolation !== "Redirect") return undefined;
  return [
    "add table inet scopeward",
    "add chain inet scopeward inbound { type nat hook prerouting priority -100; }",
    "flush chain inet scopeward inbound",
    `add rule inet scopeward inbound tcp dport ${upstream.port} redirect to :${sidecar.port}`,
  ].join("; ");
}

export function redirectOf(spec: MCPToolServerSpec, image: string): V1Container | undefined {
  const rules = redirectRulesOf(spec);
  if (!rules) return undefined;
  return {
    name: REDIRECT_NAME,
    image,
    command: ["nft"],
    args: [rules],
    resources: { requests: { cpu: "10m", memory: "32Mi" }, limits: { cpu: "100m", memory: "32Mi" } },
    terminationMessagePolicy: "FallbackToLogsOnError",
    // A capability is given only to a process that starts as root.
    securityContext: {
      runAsUser: 0,
      runAsNonRoot: false,
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      capabilities: { drop: ["ALL"], add: ["NET_ADMIN"] },
      seccompProfile: { type: "RuntimeDefault" },
    },
  };
}
