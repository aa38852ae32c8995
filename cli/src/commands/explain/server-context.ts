import { type CompiledPolicy, compilePolicy, findBadConditions, Policy, type Target } from "@scopeward/core";
import { compileCondition } from "@scopeward/core/cel";
import { type MCPToolServer, type OAuthClientSpec, type Resource, type ScopePolicy, targets } from "@scopeward/crds";

/** The resources that decide calls, from files or from a cluster. */
export interface ResourceSet {
  servers: readonly MCPToolServer[];
  clients: readonly Resource<OAuthClientSpec>[];
  policies: readonly ScopePolicy[];
}

/** One server, with its policy as its sidecar has it. */
export interface ServerContext {
  server: MCPToolServer;
  clients: ResourceSet["clients"];
  compiled: CompiledPolicy;
  policy: Policy;
  /** The ScopePolicies that grant nothing, since a condition of theirs does not compile. */
  broken: ReadonlySet<string>;
}

export function serverContextOf(server: MCPToolServer, { clients, policies }: ResourceSet): ServerContext {
  const compiled = compilePolicy(server, policies);
  const broken = policies
    .filter((one) => targets(one, server.metadata))
    .filter((one) => findBadConditions(one, compileCondition).some(({ reason }) => reason === "BadCondition"))
    .map(({ metadata }) => metadata.name);
  return { server, clients, compiled, policy: new Policy(compiled, compileCondition), broken: new Set(broken) };
}

const TARGET_KINDS = ["tool", "resource", "prompt"] as const;

export function targetOf(given: { tool?: string; resource?: string; prompt?: string }): Target | undefined {
  return TARGET_KINDS.flatMap((kind) => (given[kind] ? { kind, name: given[kind] } : []))[0];
}
