import { hash } from "node:crypto";
import type { V1Container, V1DeploymentSpec } from "@kubernetes/client-node";
import { DRAIN } from "@scopeward/core";
import {
  DEFAULT_REPLICAS,
  INJECTED_LABEL,
  type MCPToolServerSpec,
  PORT_LABEL,
  PROXY_LABEL,
  SERVER_LABEL,
} from "@scopeward/crds";
import { type SidecarTemplate, sidecarOf, TOKEN_VOLUME } from "../../../pod-spec/sidecar.ts";
import type { Valid } from "../../../runtime/observed.ts";

/** Calls get 25 seconds in the preStop hook, and as long again after SIGTERM. The rest is for sending audit events. */
const GRACE_SECONDS = 60;
const SPREAD_ACROSS = ["kubernetes.io/hostname", "topology.kubernetes.io/zone"];

export function replicasOf({ upstream }: MCPToolServerSpec): number {
  return upstream.replicas ?? DEFAULT_REPLICAS;
}

/** The proxy of a remote server: the sidecar, as a pod's only container. */
export function deploymentSpecOf(
  server: Valid<MCPToolServerSpec>,
  template: SidecarTemplate,
  pullSecrets: readonly string[] = [],
): V1DeploymentSpec {
  const matchLabels = { [SERVER_LABEL]: server.metadata.name, [PROXY_LABEL]: "true" };
  return {
    replicas: replicasOf(server.spec),
    revisionHistoryLimit: 2,
    selector: { matchLabels },
    strategy: { type: "RollingUpdate", rollingUpdate: { maxUnavailable: 0, maxSurge: 1 } },
    template: {
      metadata: {
        // The Service and the PodMonitor select by the labels of an injected pod.
        labels: { ...matchLabels, [INJECTED_LABEL]: "true", [PORT_LABEL]: String(server.spec.sidecar.port) },
      },
      spec: {
        automountServiceAccountToken: false,
        enableServiceLinks: false,
        terminationGracePeriodSeconds: GRACE_SECONDS,
        // With none, the pod gets those of the namespace's default service account.
        ...(pullSecrets.length > 0 && { imagePullSecrets: pullSecrets.map((name) => ({ name })) }),
        topologySpreadConstraints: SPREAD_ACROSS.map((topologyKey) => ({
          topologyKey,
          maxSkew: 1,
          whenUnsatisfiable: "ScheduleAnyway",
          labelSelector: { matchLabels },
          // Pods that a rollout is about to remove do not count.
          matchLabelKeys: ["pod-template-hash"],
        })),
        containers: [containerOf(server, template)],
        volumes: [TOKEN_VOLUME],
      },
    },
  };
}

function containerOf(server: Valid<MCPToolServerSpec>, template: SidecarTemplate): V1Container {
  const { restartPolicy: _, env = [], ...container } = sidecarOf(server, template);
  // A random key would roll the pods at each reconcile. Only those who can read the namespace's objects know the uid.
  const drainKey = hash("sha256", `drain ${server.metadata.uid}`, "base64url");
  const httpHeaders = [{ name: DRAIN.header, value: drainKey }];
  return {
    ...container,
    env: [...env, { name: "SCOPEWARD_DRAIN_KEY", value: drainKey }],
    // The pod takes calls until the Service has removed it, and then finishes them.
    lifecycle: { preStop: { httpGet: { path: DRAIN.path, port: server.spec.sidecar.metricsPort, httpHeaders } } },
  };
}
