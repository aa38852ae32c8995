import { canonicalJson, type TargetKind } from "@scopeward/core";
import { refOf, STDIO_DEFAULTS, targets } from "@scopeward/crds";
import { actsForPeople } from "../../../files/lint.ts";
import type { ResourceSet, ServerContext } from "../../explain/server-context.ts";
import { FIELDS, patternsOf } from "./access.ts";

export interface Setting {
  what: "rule" | "mode" | "pin" | "risk" | "category" | "ceiling" | "upstream" | "header" | "route" | "connector";
  /** `policy/rule`, a route's prefix, or the name of a policy, a tool, a client, a header, or a field of `upstream` or `connector`. */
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
    ...upstreamSettingsOf(context),
    ...Object.entries(context.server.spec.connector ?? {}).map(
      ([name, value]): Setting => ({ what: "connector", name, value }),
    ),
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

/** Where calls go, what goes with them, and which callers share a process. */
function upstreamSettingsOf({ upstream: kind, server: { spec } }: ServerContext): Setting[] {
  const {
    command,
    container,
    url,
    query,
    processPer,
    hideRoots,
    caBundle,
    forwardIdentity,
    headers = [],
  } = spec.upstream;
  const fields = {
    kind,
    // As JSON, which shows where each argument ends.
    command: command && JSON.stringify(command),
    container,
    processPer: kind === "stdio" ? (processPer ?? STDIO_DEFAULTS.processPer) : undefined,
    hideRoots: hideRoots || undefined,
    url,
    query,
    caBundle: caBundle?.configMapRef,
    forwardIdentity: forwardIdentity || undefined,
  };
  return [
    ...Object.entries(fields).map(([name, value]): Setting => ({ what: "upstream", name, value })),
    ...headers.map(({ name, ...value }): Setting => ({ what: "header", name: name.toLowerCase(), value })),
    ...(spec.routes ?? []).map(
      ({ pathPrefix, scope }): Setting => ({
        what: "route",
        name: pathPrefix.replace(/\/?$/, "/"),
        value: scope === undefined ? "public" : `needs ${scope}`,
      }),
    ),
  ];
}

function reachOf(context: ServerContext, ceiling: string[] | undefined): object | undefined {
  if (!ceiling) return undefined;
  if (context.upstream === "external") return { scopes: [...context.policy.expand(ceiling)].sort() };
  const reach = (Object.keys(FIELDS) as TargetKind[])
    .map((kind) => [FIELDS[kind], patternsOf(context, context.policy.expand(ceiling), kind)] as const)
    .filter(([, patterns]) => patterns.length > 0);
  return Object.fromEntries(reach);
}

/** A value that is not worth a line when its policy or server is added or removed. */
const DEFAULT_VALUES: Record<string, string> = { mode: "Enforce", "upstream kind": "http" };

export function compareSettings(old: Setting[], current: Setting[]): SettingChange[] {
  const keyOf = ({ what, name }: Setting): string => `${what} ${name}`;
  const indexOf = (all: Setting[]): Map<string, Setting> => new Map(all.map((one) => [keyOf(one), one]));
  const oldByKey = indexOf(old);
  const currentByKey = indexOf(current);
  return [...indexOf([...old, ...current])].flatMap(([key, { what, name }]): SettingChange[] => {
    const before = oldByKey.get(key)?.value;
    const after = currentByKey.get(key)?.value;
    const byDefault = DEFAULT_VALUES[key] ?? DEFAULT_VALUES[what] ?? null;
    const isSame = canonicalJson(before ?? byDefault) === canonicalJson(after ?? byDefault);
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
