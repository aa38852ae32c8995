import { refOf } from "@scopeward/crds";
import { loadManifests, type Manifests } from "../../../files/load.ts";
import { formatProblem } from "../../../files/problem.ts";
import { type ResourceSet, type ServerContext, serverContextOf } from "../../explain/server-context.ts";
import { type AccessChange, accessOnlyIn, granteesOf } from "./access.ts";
import { maskChange } from "./mask.ts";
import { compareSettings, type SettingChange, settingsOf } from "./settings.ts";

export interface ServerChanges {
  server: string;
  change: "added" | "removed" | "changed";
  gains: AccessChange[];
  losses: AccessChange[];
  settings: SettingChange[];
  /** Set if no sidecar enforces what the new files say. */
  isExternal?: true;
}

export interface Comparison {
  /** Only the servers that changed. */
  servers: ServerChanges[];
  /** Errors on either side that kept a resource out of the comparison. */
  unread: string[];
}

export async function compareWith(oldPaths: string[], current: Manifests): Promise<Comparison> {
  const old = await loadManifests(oldPaths);
  return { servers: compare(old, current), unread: [...old.problems, ...current.problems].map(formatProblem) };
}

function compare(old: ResourceSet, current: ResourceSet): ServerChanges[] {
  const contextsOf = (resources: ResourceSet): Map<string, ServerContext> =>
    new Map(resources.servers.map((server) => [refOf(server.metadata), serverContextOf(server, resources)]));
  const oldContexts = contextsOf(old);
  const currentContexts = contextsOf(current);
  return [...new Set([...oldContexts.keys(), ...currentContexts.keys()])].sort().flatMap((server): ServerChanges[] => {
    const before = { context: oldContexts.get(server), grantees: granteesOf(oldContexts.get(server), current) };
    const after = { context: currentContexts.get(server), grantees: granteesOf(currentContexts.get(server), old) };
    const change = before.context && after.context ? "changed" : after.context ? "added" : "removed";
    const gains = accessOnlyIn(after, before);
    const losses = accessOnlyIn(before, after);
    const settings = compareSettings(settingsOf(before.context, old), settingsOf(after.context, current)).map(
      maskChange,
    );
    const isSame = change === "changed" && gains.length + losses.length + settings.length === 0;
    const isExternal = after.context?.upstream === "external";
    return isSame ? [] : [{ server, change, gains, losses, settings, ...(isExternal && { isExternal }) }];
  });
}
