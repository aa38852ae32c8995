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

/** Everything that affects a server's decisions, other than grants. */
export function settingsOf(context: ServerContext | undefined, resources: ResourceSet): Setting[] {
  if (!context) return [];
  const policies = resources.policies.filter((policy) => targets(policy, context.server.metadata));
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
    ...(context.server.spec.tools ?? []).flatMap(({ name, digest, risk, category }): Setting[] => [
      { what: "pin", name, value: digest },
      { what: "risk", name, value: risk },
      { what: "category", name, value: category },
    ]),
    // A client's ceiling limits everyone who uses it, but does not show in the access of a grant without `via`.
    ...resources.clients
      .filter(({ spec }) => actsForPeople(spec))
      .map(
        ({ metadata, spec }): Setting => ({
          what: "ceiling",
          name: refOf(metadata),
          value: reachOf(context, spec.scopes),
        }),
      ),
  ];
  return settings.filter(({ value }) => value !== undefined);
}

function reachOf(context: ServerContext, ceiling: string[] | undefined): object | undefined {
  if (!ceiling) return undefined;
  const reach = (Object.keys(FIELDS) as TargetKind[])
    .map((kind) => [FIELDS[kind], patternsOf(context, context.policy.expand(ceiling), kind)] as const)
    .filter(([, patterns]) => patterns.length > 0);
  return Object.fromEntries(reach);
}

export function compareSettings(old: Setting[], current: Setting[]): SettingChange[] {
  const keyOf = ({ what, name }: Setting): string => `${what} ${name}`;
  const indexOf = (all: Setting[]): Map<string, Setting> => new Map(all.map((one) => [keyOf(one), one]));
  const oldByKey = indexOf(old);
  const currentByKey = indexOf(current);
  return [...indexOf([...old, ...current])].flatMap(([key, { what, name }]): SettingChange[] => {
    const before = oldByKey.get(key)?.value;
    const after = currentByKey.get(key)?.value;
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
