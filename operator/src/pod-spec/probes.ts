import type { V1Container, V1Pod, V1Probe } from "@kubernetes/client-node";
import { PROBES_PREFIX, type RelayedProbe, type RelayedProbes, relayedProbes } from "@scopeward/core";
import type { JsonPatch } from "../kubernetes/api.ts";
import { envOf, SIDECAR_NAME } from "./sidecar.ts";

const KINDS = ["startupProbe", "livenessProbe", "readinessProbe"] as const;

/** Undefined for a probe that needs no relay or cannot have one: exec, gRPC, or one aimed at another host. */
function relayedOf(
  { httpGet, tcpSocket, timeoutSeconds }: V1Probe,
  { ports = [] }: V1Container,
): RelayedProbe | undefined {
  const action = httpGet ?? tcpSocket;
  if (!action || action.host) return undefined;
  const port = Number(ports.find(({ name }) => name === action.port)?.containerPort ?? action.port);
  if (!Number.isInteger(port)) return undefined;
  const timeoutMs = (timeoutSeconds || 1) * 1000;
  if (!httpGet) return { port, timeoutMs };
  const { path = "", scheme, httpHeaders = [] } = httpGet;
  const url = new URL(`http://pod/${path.replace(/^\//, "")}`);
  const headers = httpHeaders.map(({ name, value }): [string, string] => [name.toLowerCase(), value]);
  return { port, timeoutMs, http: { path: url.pathname + url.search, secure: scheme === "HTTPS", headers } };
}

/**
 * In a copy of an injected pod the probes are already rewritten. The originals are in the old sidecar's environment.
 */
function inheritedBy(pod: V1Pod): RelayedProbes {
  const former = pod.spec?.initContainers?.find(({ name }) => name === SIDECAR_NAME);
  try {
    return relayedProbes.parse(JSON.parse(envOf(former, "SCOPEWARD_PROBES") ?? "{}"));
  } catch {
    return {};
  }
}

/** Points the containers' probes at the sidecar, and returns the original probes for the sidecar to run. */
export function relayProbes(pod: V1Pod, relayPort: number): { patch: JsonPatch; probes: RelayedProbes } {
  const inherited = inheritedBy(pod);
  const patch: JsonPatch = [];
  const probes: RelayedProbes = {};
  for (const [index, container] of (pod.spec?.containers ?? []).entries()) {
    for (const kind of KINDS) {
      const name = `${container.name}/${kind}`;
      const path = PROBES_PREFIX + name;
      const probe = container[kind];
      const relayed = probe?.httpGet?.path === path ? inherited[name] : probe && relayedOf(probe, container);
      if (!relayed) continue;
      probes[name] = relayed;
      const value = { ...probe, tcpSocket: undefined, httpGet: { path, port: relayPort } };
      patch.push({ op: "replace", path: `/spec/containers/${index}/${kind}`, value });
    }
  }
  return { patch, probes };
}
