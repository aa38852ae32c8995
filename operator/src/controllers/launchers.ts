import type { V1ContainerStatus, V1Pod } from "@kubernetes/client-node";
import { type InjectedLauncher, injectedLauncherOf } from "../pod-spec/injected-launcher.ts";
import { LAUNCHER_NAME } from "../pod-spec/launcher.ts";

/** What is cached about the launcher in the pod of a stdio server. */
export interface LauncherInfo extends InjectedLauncher {
  isStarting: boolean;
  /** Why its init container or the server's container does not run. */
  failure?: string;
}

/** The reasons for which a container waits during a normal start. */
export const STARTING_REASONS = ["PodInitializing", "ContainerCreating"];

export function launcherInfoOf({ spec, status }: Pick<V1Pod, "spec" | "status">): LauncherInfo | undefined {
  const injected = injectedLauncherOf({ spec });
  if (!injected) return undefined;
  const installer = status?.initContainerStatuses?.find(({ name }) => name === LAUNCHER_NAME);
  const server = status?.containerStatuses?.find(({ name }) => name === injected.original.name);
  return {
    ...injected,
    isStarting: Boolean(server?.state?.waiting),
    failure: (installer && failureOf(installer)) ?? (server && failureOf(server)),
  };
}

function failureOf({ name, state, lastState }: V1ContainerStatus): string | undefined {
  const reason = state?.terminated?.exitCode ? (state.terminated.reason ?? "Error") : state?.waiting?.reason;
  if (!reason || STARTING_REASONS.includes(reason)) return undefined;
  // Quote only the launcher's own message. Any other may be the end of the server's log, and hold a secret.
  const message = (state?.terminated ?? lastState?.terminated)?.message?.split("\n")[0];
  const cause = message?.startsWith(`${LAUNCHER_NAME}: `) ? `: ${message.slice(0, 400)}` : "";
  return `The container ${name} is in ${reason}${cause}`;
}
