import { refOf } from "@scopeward/crds";
import { loadManifests, type Manifests } from "../../../files/load.ts";
import { formatProblem } from "../../../files/problem.ts";
import { type ResourceSet, type ServerContext, serverContextOf } from "../../explain/server-context.ts";
import { type AccessChange, accessOnlyIn, granteesOf } from "./access.ts";
import { compareSettings, type SettingChange, settingsOf } from "./settings.ts";

export interface ServerChanges {
  server: string;
  change: "added" | "removed" | "changed";
  gains: AccessChange[];
  losses: AccessChange[];
  settings: SettingChange[];
}

export interface Comparison {
  /** Only those with a change. */
  servers: ServerChanges[];
  /** Mistakes on either side that kept a resource out of the comparison. */
  unread: string[];
}

export async function compareWith(oldPaths: string[], current: Manifests): Promise<Comparison> {
  const old = await loadManifests(oldPaths);
  return { servers: compare(old, current), unread: [...old.problems, ...current.problems].map(formatProblem) };
}

function compare(old: ResourceSet, current: ResourceSet): ServerChanges[] {
  const scenesOf = (world: ResourceSet): Map<string, ServerContext> =>
    new Map(world.servers.map((server) => [refOf(server.metadata), serverContextOf(server, world)]));
  const [was, is] = [scenesOf(old), scenesOf(current)];
  return [...new Set([...was.keys(), ...is.keys()])].sort().flatMap((server): ServerChanges[] => {
    const before = { scene: was.get(server), holdings: granteesOf(was.get(server), current) };
    const after = { scene: is.get(server), holdings: granteesOf(is.get(server), old) };
    const change = before.scene && after.scene ? "changed" : after.scene ? "added" : "removed";
    const [gains, losses] = [accessOnlyIn(after, before), accessOnlyIn(before, after)];
    const settings = compareSettings(settingsOf(before.scene, old), settingsOf(after.scene, current));
    const isSame = change === "changed" && gains.length + losses.length + settings.length === 0;
    return isSame ? [] : [{ server, change, gains, losses, settings }];
  });
}
