import { isDeepStrictEqual } from "node:util";
import type { V1Pod } from "@kubernetes/client-node";
import type { MCPToolServerSpec } from "@scopeward/crds";
import * as z from "zod";
import { LAUNCHER_NAME, launcherSettings, launcherSettingsOf } from "./launcher.ts";
import { envOf } from "./sidecar.ts";

/** A variable of the launcher's init container. Unlike an annotation, it cannot be edited, and a copy of the spec has it. */
export const INJECTED_VARIABLE = "SCOPEWARD_INJECTED";

const injectedLauncher = z.object({
  settings: launcherSettings,
  /** The container whose command was wrapped, as it was before. */
  original: z.object({
    name: z.string(),
    command: z.array(z.string()).optional(),
    args: z.array(z.string()).optional(),
  }),
});

export type InjectedLauncher = z.output<typeof injectedLauncher>;

/** What the pod's launcher was injected with. Undefined if it has none. */
export function injectedLauncherOf({ spec }: Pick<V1Pod, "spec">): InjectedLauncher | undefined {
  const installer = spec?.initContainers?.find(({ name }) => name === LAUNCHER_NAME);
  if (!installer) return undefined;
  try {
    return injectedLauncher.parse(JSON.parse(envOf(installer, INJECTED_VARIABLE) ?? ""));
  } catch {
    return undefined;
  }
}

/** The fields of the spec that have changed since the pod was created, and that apply only after it is restarted. */
export function changedLauncherFields(injected: InjectedLauncher | undefined, spec: MCPToolServerSpec): string[] {
  const wanted = launcherSettingsOf(spec);
  if (!injected || !wanted) return injected || wanted ? ["upstream.transport"] : [];
  const { settings, original } = injected;
  const originalCommand = original.command && [...original.command, ...(original.args ?? [])];
  const isSame = {
    "upstream.command": isDeepStrictEqual(wanted.command ?? originalCommand, settings.command ?? originalCommand),
    "upstream.container": wanted.container === settings.container || wanted.container === original.name,
    "connector.env": wanted.credentialVariable === settings.credentialVariable,
  };
  return Object.entries(isSame).flatMap(([field, same]) => (same ? [] : field));
}
