import { once } from "node:events";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { connect } from "node:net";
import { PROBES_PREFIX, type ProbeRoutes, type RelayedProbe, type RelayedProbes } from "@scopeward/core";
import { LOOPBACK } from "../../platform/loopback.ts";

/** Resolves to the status that the kubelet would have seen. */
async function probe({ port, timeoutMs, http: get }: RelayedProbe, at: { host: string }): Promise<number> {
  const signal = AbortSignal.timeout(timeoutMs);
  if (!get) {
    const socket = connect({ ...at, port, signal }).on("error", () => undefined);
    await once(socket, "connect");
    socket.end().resume();
    return 200;
  }
  const headers = { "user-agent": "kube-probe/scopeward", accept: "*/*", ...Object.fromEntries(get.headers) };
  // The kubelet does not verify a probe's certificate either.
  const options = { ...at, port, path: get.path, headers, signal, agent: false, rejectUnauthorized: false };
  const request = (get.secure ? https : http).get(options).on("error", () => undefined);
  const [response] = (await once(request, "response")) as [IncomingMessage];
  response.on("error", () => undefined).resume();
  return response.statusCode ?? 503;
}

/**
 * The kubelet connects to the pod's address, where a server on loopback cannot be reached, so the sidecar relays its
 * probes. It makes only the probes that the pod declared, forwards nothing from the request, and returns only a status.
 */
export function relayRoutes(probes: RelayedProbes): ProbeRoutes {
  const routes: ProbeRoutes = {};
  for (const [name, declared] of Object.entries(probes)) {
    routes[PROBES_PREFIX + name] = async (request) => {
      const status = await probe(declared, LOOPBACK)
        // A container may listen on the pod's address alone, which is the one that this request came to.
        .catch((error) =>
          error.code === "ECONNREFUSED" ? probe(declared, { host: request.socket.localAddress ?? "127.0.0.1" }) : 503,
        )
        .catch(() => 503);
      return { status: status < 400 ? 200 : Math.min(status, 599) };
    };
  }
  return routes;
}
