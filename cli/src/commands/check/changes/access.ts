import { principal, type TargetKind } from "@scopeward/core";
import { clientIdOf, refOf } from "@scopeward/crds";
import type { ResourceSet, ServerContext } from "../../explain/server-context.ts";
import { coveredBy } from "./patterns.ts";
import { publicRoutesOnlyIn, routesOnlyIn } from "./routes.ts";

export const FIELDS = { tool: "tools", resource: "resources", prompt: "prompts", method: "methods" } as const;

/** The subject that stands for callers with no token. */
export const PUBLIC = "public";

export interface Grantee {
  subject: string;
  /** Absent for a client, and for a person through any client to which they consent. */
  via?: string;
  when?: string;
}

export interface GranteeScopes extends Grantee {
  scopes: Set<string>;
}

export interface AccessChange extends Grantee {
  kind: TargetKind | "route" | "scope";
  pattern: string;
  /** The parts of the pattern that the grantee has both before and after the change. */
  except?: string[];
}

/**
 * The scopes of each grantee. A client that only `other` declares does not exist on this side. A client that neither
 * side declares is assumed to be in someone else's files.
 */
export function granteesOf(context: ServerContext | undefined, other: ResourceSet): GranteeScopes[] {
  if (!context) return [];
  const { policy, compiled, broken } = context;
  const here = byPrincipal(context.clients);
  const there = byPrincipal(other.clients);
  const grantees = new Map<string, GranteeScopes>();
  for (const { subjects, via: clients, when, scopes } of compiled.grants.filter((one) => !broken.has(one.policy))) {
    for (const subject of subjects) {
      const isClient = subject.startsWith(principal.client(""));
      for (const named of isClient || !clients ? [undefined] : clients) {
        const key = named ?? subject;
        const client = here.get(key);
        if (!client && there.has(key)) continue;
        const via = named && client ? principal.client(refOf(client.metadata)) : named;
        const granted = policy.expand(scopes).intersection(policy.expand(client?.spec.scopes ?? scopes));
        const id = JSON.stringify([subject, via, when]);
        grantees.set(id, { subject, via, when, scopes: granted.union(grantees.get(id)?.scopes ?? new Set()) });
      }
    }
  }
  return [...grantees.values()];
}

function byPrincipal(clients: ResourceSet["clients"]): Map<string, ResourceSet["clients"][number]> {
  return new Map(
    clients.flatMap((client) => [
      [principal.client(refOf(client.metadata)), client],
      [principal.clientId(clientIdOf(client)), client],
    ]),
  );
}

export function patternsOf(
  context: ServerContext | undefined,
  scopes: ReadonlySet<string>,
  kind: TargetKind,
): string[] {
  const held = context?.compiled.scopes.filter(({ name }) => scopes.has(name)) ?? [];
  return [...new Set(held.flatMap((scope) => scope[FIELDS[kind]] ?? []))].sort();
}

export interface Side {
  context: ServerContext | undefined;
  grantees: GranteeScopes[];
}

/** The access that `side` grants and `other` does not. */
export function accessOnlyIn(side: Side, other: Side): AccessChange[] {
  const bySubject = Map.groupBy(other.grantees, ({ subject }) => subject);
  // No sidecar reads an external server's patterns. Its own code reads the names of the token's scopes.
  const areExternal = [side.context, other.context].flatMap((one) => (one ? [one.upstream === "external"] : []));
  const kinds = areExternal.includes(false) ? (Object.keys(FIELDS) as TargetKind[]) : [];
  const granted = side.grantees.flatMap(({ scopes, ...grantee }) => {
    const isPerson = !grantee.subject.startsWith(principal.client(""));
    const theirs = [grantee.subject, ...(isPerson ? [principal.user("*")] : [])]
      .flatMap((subject) => bySubject.get(subject) ?? [])
      // A grant without `via` does not include one with `via`, which also lets that client skip the consent page.
      .filter(({ via, when }) => via === grantee.via && (when === undefined || when === grantee.when));
    const otherScopes = new Set(theirs.flatMap((grantee) => [...grantee.scopes]));
    const routes = routesOnlyIn(side.context, scopes, other.context, otherScopes).map(
      (pattern): AccessChange => ({ ...grantee, kind: "route", pattern }),
    );
    const names = (areExternal.includes(true) ? [...scopes.difference(otherScopes)].sort() : []).map(
      (pattern): AccessChange => ({ ...grantee, kind: "scope", pattern }),
    );
    const patterns = kinds.flatMap((kind) => {
      const shared = patternsOf(other.context, otherScopes, kind);
      const isShared = coveredBy(kind, shared);
      return patternsOf(side.context, scopes, kind)
        .filter((pattern) => !isShared(pattern))
        .map((pattern) => {
          const except = pattern.includes("*") ? shared.filter(coveredBy(kind, [pattern])) : [];
          return { ...grantee, kind, pattern, ...(except.length > 0 && { except }) };
        });
    });
    return [...names, ...patterns, ...routes];
  });
  const open = publicRoutesOnlyIn(side.context, other.context).map(
    (pattern): AccessChange => ({ subject: PUBLIC, kind: "route", pattern }),
  );
  return [...open, ...granted];
}
