import { type Grant, type MCPToolServer, refOf, type ScopePolicy, targets } from "@scopeward/crds";
import { type CompiledPolicy, principal } from "./compiled.ts";

type CompiledGrant = CompiledPolicy["grants"][number];

/** Merges a server's scopes with the policies that target it. The order of `policies` makes no difference. */
export function compilePolicy(server: MCPToolServer, policies: readonly ScopePolicy[]): CompiledPolicy {
  const declared = server.spec.scopes ?? [];
  const implications = new Map(declared.map(({ name, implies = [] }) => [name, implies]));
  const scopes = declared.map(({ name, tools = [], resources = [], prompts = [], methods = [] }) => ({
    name,
    implies: impliedBy(name, implications),
    tools,
    resources,
    prompts,
    ...(methods.length > 0 && { methods }),
  }));
  const grants = policies
    .filter((policy) => targets(policy, server.metadata))
    .sort((a, b) => (a.metadata.name < b.metadata.name ? -1 : 1))
    .flatMap((policy) => (policy.spec.grants ?? []).map((grant) => compileGrant(grant, policy)))
    .map((grant) => ({ ...grant, scopes: grant.scopes.filter((scope) => implications.has(scope)) }))
    .filter((grant) => grant.scopes.length > 0);
  return { scopes, grants };
}

function impliedBy(scope: string, implications: ReadonlyMap<string, string[]>): string[] {
  const reached = new Set([scope]);
  for (const name of reached) for (const next of implications.get(name) ?? []) reached.add(next);
  return [...reached].slice(1);
}

function compileGrant({ scopes, subjects, via }: Grant, { metadata }: ScopePolicy): CompiledGrant {
  const client = (name: string, namespace = metadata.namespace): string => principal.client(refOf({ namespace, name }));
  return {
    policy: metadata.name,
    scopes,
    subjects: subjects.map(({ kind, name, namespace }) => {
      if (kind === "OAuthClient") return client(name, namespace);
      return kind === "User" ? principal.user(name) : principal.group(name);
    }),
    ...(via && {
      via: via.map(({ name, namespace, clientId = "" }) =>
        name ? client(name, namespace) : principal.clientId(clientId),
      ),
    }),
  };
}
