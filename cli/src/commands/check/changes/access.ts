import { principal, type TargetKind } from "@scopeward/core";
import { clientIdOf, refOf } from "@scopeward/crds";
import type { ResourceSet, ServerContext } from "../../explain/server-context.ts";
import { coveredBy } from "./patterns.ts";

export const FIELDS = { tool: "tools", resource: "resources", prompt: "prompts", method: "methods" } as const;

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
  kind: TargetKind;
  pattern: string;
  /** The part of the pattern that the holder has on both sides. */
  except?: string[];
}

/** A client that only `other` declares does not exist here. One that neither declares is in someone else's files. */
export function granteesOf(scene: ServerContext | undefined, other: ResourceSet): GranteeScopes[] {
  if (!scene) return [];
  const { policy, compiled, broken } = scene;
  const [here, there] = [byPrincipal(scene.clients), byPrincipal(other.clients)];
  const holdings = new Map<string, GranteeScopes>();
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
        holdings.set(id, { subject, via, when, scopes: granted.union(holdings.get(id)?.scopes ?? new Set()) });
      }
    }
  }
  return [...holdings.values()];
}

function byPrincipal(clients: ResourceSet["clients"]): Map<string, ResourceSet["clients"][number]> {
  return new Map(
    clients.flatMap((client) => [
      [principal.client(refOf(client.metadata)), client],
      [principal.clientId(clientIdOf(client)), client],
    ]),
  );
}

export function patternsOf(scene: ServerContext | undefined, scopes: ReadonlySet<string>, kind: TargetKind): string[] {
  const held = scene?.compiled.scopes.filter(({ name }) => scopes.has(name)) ?? [];
  return [...new Set(held.flatMap((scope) => scope[FIELDS[kind]] ?? []))].sort();
}

export interface Side {
  scene: ServerContext | undefined;
  holdings: GranteeScopes[];
}

/** What `side` gives that `other` does not. */
export function accessOnlyIn(side: Side, other: Side): AccessChange[] {
  const bySubject = Map.groupBy(other.holdings, ({ subject }) => subject);
  return side.holdings.flatMap(({ scopes, ...holder }) => {
    const isPerson = !holder.subject.startsWith(principal.client(""));
    const theirs = [holder.subject, ...(isPerson ? [principal.user("*")] : [])]
      .flatMap((subject) => bySubject.get(subject) ?? [])
      // No `via` does not include a named one, which also lets that client act without the person's consent page.
      .filter(({ via, when }) => via === holder.via && (when === undefined || when === holder.when));
    const otherScopes = new Set(theirs.flatMap((holding) => [...holding.scopes]));
    return (Object.keys(FIELDS) as TargetKind[]).flatMap((kind) => {
      const shared = patternsOf(other.scene, otherScopes, kind);
      const isShared = coveredBy(kind, shared);
      return patternsOf(side.scene, scopes, kind)
        .filter((pattern) => !isShared(pattern))
        .map((pattern) => {
          const except = pattern.includes("*") ? shared.filter(coveredBy(kind, [pattern])) : [];
          return { ...holder, kind, pattern, ...(except.length > 0 && { except }) };
        });
    });
  });
}
