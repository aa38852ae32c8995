import type { V1Container, V1Pod } from "@kubernetes/client-node";
import type { JsonPatch } from "../kubernetes/api.ts";
import { INJECTED_VARIABLE, type InjectedLauncher, injectedLauncherOf } from "./injected-launcher.ts";
import {
  isLauncherVolume,
  LAUNCHER_PROGRAM,
  LAUNCHER_SOCKET,
  type LauncherSettings,
  PROGRAM_MOUNT,
  SOCKET_MOUNT,
} from "./launcher.ts";

/** A later webhook may have wrapped the command again, and moved ours into `args`. */
function runsLauncher({ command = [], args = [] }: V1Container): boolean {
  return [...command, ...args].includes(LAUNCHER_PROGRAM);
}

export function isWrapped(pod: V1Pod): boolean {
  const name = injectedLauncherOf(pod)?.original.name;
  return (pod.spec?.containers ?? []).some((container) => container.name === name && runsLauncher(container));
}

/** The pod's containers without the launcher, which they have on reinvocation and in a copy of an injected pod. */
export function unwrappedContainersOf(pod: V1Pod): V1Container[] {
  const original = injectedLauncherOf(pod)?.original;
  return (pod.spec?.containers ?? []).map((container) => {
    if (container.name !== original?.name) return container;
    const { command, args } = runsLauncher(container) ? original : container;
    const volumeMounts = container.volumeMounts?.filter((mount) => !isLauncherVolume(mount));
    return { ...container, command, args, volumeMounts };
  });
}

/** The default is chosen once, since a later webhook may put its own container first. */
export function serverContainerOf(pod: V1Pod, settings: LauncherSettings): V1Container | undefined {
  const containers = unwrappedContainersOf(pod);
  const named = (name: string | undefined): V1Container | undefined => containers.find((one) => one.name === name);
  if (settings.container !== undefined) return named(settings.container);
  const injected = injectedLauncherOf(pod);
  return (injected?.settings.container === undefined && named(injected?.original.name)) || containers[0];
}

/** Kubernetes expands `$(NAME)` in the server's command, wherever that comes from. */
function wrap(container: V1Container, { command, credentialVariable }: LauncherSettings): V1Container {
  const credential = credentialVariable === undefined ? [] : ["--credential-variable", credentialVariable];
  return {
    ...container,
    command: [LAUNCHER_PROGRAM, "serve", "--socket", LAUNCHER_SOCKET, ...credential, "--"],
    args: command ?? [...(container.command ?? []), ...(container.args ?? [])],
    volumeMounts: [...(container.volumeMounts ?? []), { ...PROGRAM_MOUNT, readOnly: true }, SOCKET_MOUNT],
  };
}

/**
 * Wraps the command of the server's container, and unwraps any other. `variables` are for the init container. The patch
 * replaces whole containers, so it must come before any other change to them.
 */
export function wrapCommand(
  pod: V1Pod,
  settings: LauncherSettings | undefined,
): { patch: JsonPatch; variables: Record<string, string> } {
  const chosen = settings && serverContainerOf(pod, settings);
  const patch = unwrappedContainersOf(pod).flatMap((container, index): JsonPatch => {
    const value = settings && container.name === chosen?.name ? wrap(container, settings) : container;
    return value === pod.spec?.containers[index] ? [] : [{ op: "replace", path: `/spec/containers/${index}`, value }];
  });
  if (!chosen) return { patch, variables: {} };
  const { name, command, args } = chosen;
  const injected: InjectedLauncher = { settings, original: { name, command, args } };
  // Escape $, since Kubernetes expands $(NAME) in a value.
  return { patch, variables: { [INJECTED_VARIABLE]: JSON.stringify(injected).replaceAll("$", "\\u0024") } };
}
