import { canonicalJson, type TargetKind } from "@scopeward/core";
import { refOf, targets } from "@scopeward/crds";
import { actsForPeople } from "../../../files/lint.ts";
import type { ResourceSet, ServerContext } from "../../explain/server-context.ts";
import { FIELDS, patternsOf } from "./access.ts";

export interface Setting {
  what: "rule" | "mode" | "pin" | "risk" | "category" | "ceiling";
  /** `policy/rule`, or the name of a policy, a tool or a client. */
  name: string;
  value: unknown;
}

export interface SettingChange extends Omit<Setting, "value"> {
  change: "added" | "removed" | "changed";
  before?: unknown;
  after?: unknown;
}

/** All but grants that bears on a server's decisions. */
export function settingsOf(scene: ServerContext | undefined, world: ResourceSet): Setting[] {
  if (!scene) return [];
  const policies = world.policies.filter((policy) => targets(policy, scene.server.metadata));
  const settings: Setting[] = [
    ...policies.flatMap(({ metadata, spec: { mode, rules = [] } }): Setting[] => [
      { what: "mode", name: metadata.name, value: mode },
      ...rules.map(
        ({ name, ...rule }): Setting => ({
          what: "rule",
          name: `${metadata.name}/${name}`,
          value: { ...rule, ...(mode === "Audit" && { mode }) },
        }),
      ),
    ]),
    ...(scene.server.spec.tools ?? []).flatMap(({ name, digest, risk, category }): Setting[] => [
      { what: "pin", name, value: digest },
      { what: "risk", name, value: risk },
      { what: "category", name, value: category },
    ]),
    // It limits every person who uses that client, and a grant with no `via` has no line for it.
    ...world.clients
      .filter(({ spec }) => actsForPeople(spec))
      .map(
        ({ metadata, spec }): Setting => ({
          what: "ceiling",
          name: refOf(metadata),
          value: reachOf(scene, spec.scopes),
        }),
      ),
  ];
  return settings.filter(({ value }) => value !== undefined);
}

function reachOf(scene: ServerContext, ceiling: string[] | undefined): object | undefined {
  if (!ceiling) return undefined;
  const reach = (Object.keys(FIELDS) as TargetKind[])
    .map((kind) => [FIELDS[kind], patternsOf(scene, scene.policy.expand(ceiling), kind)] as const)
    .filter(([, patterns]) => patterns.length > 0);
  return Object.fromEntries(reach);
}

export function compareSettings(old: Setting[], current: Setting[]): SettingChange[] {
  const keyOf = ({ what, name }: Setting): string => `${what} ${name}`;
  const indexOf = (all: Setting[]): Map<string, Setting> => new Map(all.map((one) => [keyOf(one), one]));
  const [was, is] = [indexOf(old), indexOf(current)];
  return [...indexOf([...old, ...current])].flatMap(([key, { what, name }]): SettingChange[] => {
    const [before, after] = [was.get(key)?.value, is.get(key)?.value];
    const usual = what === "mode" ? "Enforce" : null;
    const isSame = canonicalJson(before ?? usual) === canonicalJson(after ?? usual);
    if (isSame) return [];
    return [
      {
        what,
        name,
        change: before === undefined ? "added" : after === undefined ? "removed" : "changed",
        before,
        after,
      },
    ];
  });
}
