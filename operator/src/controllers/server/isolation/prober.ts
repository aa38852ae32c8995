import { isDeepStrictEqual } from "node:util";
import { backoffMs, repeat, type Service, type UpstreamBinding } from "@scopeward/core";
import { probePort } from "./probe-port.ts";

export interface ProbeTarget {
  podUid: string;
  ip: string;
  upstreamPort: number;
  sidecarPort?: number;
  /** Where the sidecar has seen the server listen. A failed probe proves nothing until the server listens. */
  binding?: UpstreamBinding;
  /** Changes when a NetworkPolicy in the namespace does, so that the pod is probed again immediately. */
  networkPoliciesVersion: string;
}

/**
 * `unreachable`: the sidecar's port does not respond either, so the probe does not show that the server's is blocked.
 */
export type ProbeResult = "reached" | "redirected" | "blocked" | "not-listening" | "unreachable";

const FIRST_PAUSE_MS = 1000;
const MAX_PAUSE_MS = 60_000;

async function probePod(
  { ip, upstreamPort, sidecarPort, binding }: ProbeTarget,
  signal: AbortSignal,
): Promise<ProbeResult> {
  const responder = await probePort(ip, upstreamPort, signal);
  if (responder === "server") return "reached";
  // The redirect responds even if `upstream.port` is wrong, while the server listens unprotected on another port.
  if (!binding || binding === "none" || !sidecarPort) return "not-listening";
  if (responder === "sidecar") return "redirected";
  return (await probePort(ip, sidecarPort, signal)) === "nobody" ? "unreachable" : "blocked";
}

interface Probe extends Service {
  target: ProbeTarget;
  result?: ProbeResult;
}

/** Probes each server's pods in the background: often after a change, and then about once a minute. */
export class Prober implements Service {
  readonly #probes = new Map<string, Map<string, Probe>>();
  readonly #onChange: (serverRef: string) => void;

  constructor(onChange: (serverRef: string) => void) {
    this.#onChange = onChange;
  }

  /** Sets the pods to probe for a server, and returns the latest result for each, by uid. */
  track(serverRef: string, targets: readonly ProbeTarget[]): Map<string, ProbeResult | undefined> {
    const before = this.#probes.get(serverRef) ?? new Map<string, Probe>();
    const after = new Map<string, Probe>();
    for (const target of targets) {
      const known = before.get(target.podUid);
      after.set(
        target.podUid,
        known && isDeepStrictEqual(known.target, target) ? known : this.#start(serverRef, target, known?.result),
      );
    }
    for (const [uid, probe] of before) if (after.get(uid) !== probe) void probe.stop();
    if (after.size > 0) this.#probes.set(serverRef, after);
    else this.#probes.delete(serverRef);
    return new Map([...after].map(([uid, { result }]) => [uid, result]));
  }

  /** The binding that the pod was last tracked with. */
  bindingOf(serverRef: string, podUid: string): UpstreamBinding | undefined {
    return this.#probes.get(serverRef)?.get(podUid)?.target.binding;
  }

  async stop(): Promise<void> {
    for (const serverRef of this.#probes.keys()) this.track(serverRef, []);
  }

  #start(serverRef: string, target: ProbeTarget, result: ProbeResult | undefined): Probe {
    let last: ProbeResult | undefined;
    let repeats = 0;
    const { stop } = repeat(async (signal) => {
      const found = await probePod(target, signal);
      if (signal.aborted) return 0;
      repeats = found === last ? repeats + 1 : 0;
      last = found;
      // A network plugin takes a moment to notice a new pod, so report a bad result only after three in a row.
      const isConfirmed = repeats >= 2 || (found !== "reached" && found !== "unreachable");
      if (isConfirmed && probe.result !== found) {
        probe.result = found;
        this.#onChange(serverRef);
      }
      return backoffMs(repeats + 1, FIRST_PAUSE_MS, MAX_PAUSE_MS);
    });
    const probe: Probe = { target, result, stop };
    return probe;
  }
}
