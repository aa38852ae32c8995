import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { type Environment, type Logger, type Service, startService, type Teardown } from "@scopeward/core";
import { type MCPToolServer, type NamespacedName, refOf } from "@scopeward/crds";
import { expandVariables, processEnvironmentOf } from "./launcher/environment.ts";
import { startLauncher } from "./launcher/launcher.ts";
import { listenOf, type Placement } from "./placement.ts";
import { freePort, LOOPBACK } from "./ports.ts";
import { SidecarProcess } from "./sidecar-process.ts";

/** What is fixed when a pod is created. If any of it changes, the pod is replaced. */
export interface PodSpec {
  metadata: NamespacedName;
  listen: string;
  /** Set for a stdio server. */
  command: string[] | undefined;
  credentialVariable: string | undefined;
}

export interface LocalPodsOptions {
  log: Logger;
  environmentOf: (server: NamespacedName) => Environment;
  onRestart: () => void;
}

interface Pod extends Service {
  spec: PodSpec;
  sidecar: SidecarProcess;
}

export function podSpecOf({ metadata: { namespace, name }, spec }: MCPToolServer, placement: Placement): PodSpec {
  return {
    metadata: { namespace, name },
    listen: listenOf(placement),
    command: spec.upstream.command,
    credentialVariable: spec.connector?.env,
  };
}

/** Runs what would be each server's pod: its sidecar, and for a stdio server the launcher. */
export class LocalPods implements Service {
  readonly #options: LocalPodsOptions;
  readonly #pods = new Map<string, Pod>();

  constructor(options: LocalPodsOptions) {
    this.#options = options;
  }

  get addresses(): Set<string> {
    return new Set([...this.#pods.values()].map(({ spec }) => spec.listen));
  }

  sidecarOf(serverRef: string): SidecarProcess | undefined {
    return this.#pods.get(serverRef)?.sidecar;
  }

  /** Stops and starts pods until exactly these run. */
  async run(specs: readonly PodSpec[]): Promise<void> {
    const wanted = new Map(specs.map((spec) => [refOf(spec.metadata), spec]));
    for (const [ref, pod] of this.#pods) {
      if (isDeepStrictEqual(wanted.get(ref), pod.spec)) continue;
      await pod.stop();
      this.#pods.delete(ref);
    }
    for (const [ref, spec] of wanted) if (!this.#pods.has(ref)) this.#pods.set(ref, await this.#start(spec));
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#pods.values()].map((pod) => pod.stop()));
  }

  #start(spec: PodSpec): Promise<Pod> {
    const { log, environmentOf, onRestart } = this.#options;
    return startService(async (teardown) => {
      const socketPath = spec.command && (await startLauncherOf(spec, teardown));
      const config = {
        serverRef: refOf(spec.metadata),
        listen: spec.listen,
        metricsListen: `${LOOPBACK}:${await freePort()}`,
        environment: { ...environmentOf(spec.metadata), SCOPEWARD_LAUNCHER_SOCKET: socketPath },
      };
      return { spec, sidecar: teardown.add(new SidecarProcess(config, log, onRestart)) };
    });
  }
}

/** Resolves to the path of the launcher's socket. */
async function startLauncherOf(
  { metadata, command = [], credentialVariable }: PodSpec,
  teardown: Teardown,
): Promise<string> {
  // Not in the state folder, because a socket's path may have only about 100 bytes.
  const folder = await mkdtemp(join(tmpdir(), "scopeward-"));
  teardown.defer(() => rm(folder, { recursive: true, force: true }));
  const socketPath = join(folder, "launcher.sock");
  const environment = processEnvironmentOf(process.env);
  teardown.add(
    await startLauncher({
      socketPath,
      command: command.map((argument) => expandVariables(argument, environment)),
      environment,
      credentialVariable,
      log: (line) => console.error(`${metadata.name} ${line}`),
    }),
  );
  return socketPath;
}
