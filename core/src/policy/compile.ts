import {
  durationMs,
  type Grant,
  type MCPToolServer,
  type PolicyRule,
  refOf,
  type ScopePolicy,
  targets,
} from "@scopeward/crds";
import { type CompiledGrant, type CompiledPolicy, type CompiledRule, principal } from "./compiled.ts";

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
  const applicable = policies
    .filter((policy) => targets(policy, server.metadata))
    .sort((a, b) => (a.metadata.name < b.metadata.name ? -1 : 1));
  const partsOf = (chosen: ScopePolicy[]): { grants: CompiledGrant[]; rules: CompiledRule[] } => ({
    grants: chosen
      .flatMap((policy) => (policy.spec.grants ?? []).map((grant) => compileGrant(grant, policy)))
      .map((grant) => ({ ...grant, scopes: grant.scopes.filter((scope) => implications.has(scope)) }))
      // Keep an empty grant that has a condition: if the condition does not compile, its whole policy must fail closed.
      .filter((grant) => grant.scopes.length > 0 || grant.when !== undefined),
    rules: chosen.flatMap((policy) => (policy.spec.rules ?? []).map((rule) => compileRule(rule, policy))),
  });
  const { grants, rules } = partsOf(applicable.filter(({ spec }) => spec.mode !== "Audit"));
  const audited = applicable.filter(({ spec }) => spec.mode === "Audit");
  const { tools = [] } = server.spec;
  return {
    scopes,
    grants,
    ...(rules.length > 0 && { rules }),
    ...(tools.length > 0 && { tools }),
    ...(audited.length > 0 && { trial: partsOf(audited) }),
  };
}

function compileRule({ limit, approvers, ...rest }: PolicyRule, { metadata }: ScopePolicy): CompiledRule {
  return {
    policy: metadata.name,
    ...rest,
    ...(limit && { limit: { calls: limit.calls, perMs: durationMs(limit.per), by: limit.by } }),
    ...(approvers && {
      approvers: approvers.map(({ kind, name }) => (kind === "User" ? principal.user(name) : principal.group(name))),
    }),
  };
}

function impliedBy(scope: string, implications: ReadonlyMap<string, string[]>): string[] {
  const reached = new Set([scope]);
  for (const name of reached) for (const next of implications.get(name) ?? []) reached.add(next);
  return [...reached].slice(1);
}

function compileGrant({ scopes, subjects, via, when }: Grant, { metadata }: ScopePolicy): CompiledGrant {
  const client = (name: string, namespace = metadata.namespace): string => principal.client(refOf({ namespace, name }));
  return {
    policy: metadata.name,
    scopes,
    subjects: subjects.map(({ kind, name, namespace }) => {
      if (kind === "OAuthClient") return client(name, namespace);
      return kind === "User" ? principal.user(name) : principal.group(name);
    }),
    ...(when !== undefined && { when }),
    ...(via && {
      via: via.map(({ name, namespace, clientId = "" }) =>
        name ? client(name, namespace) : principal.clientId(clientId),
      ),
    }),
  };
}
