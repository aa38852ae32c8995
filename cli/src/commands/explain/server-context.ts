import {
  type ClosedPath,
  type CompiledPolicy,
  checkRouteQuery,
  compilePolicy,
  findBadConditions,
  type HttpRoute,
  Policy,
  type QueryRefusal,
  RouteTable,
  ServerUrl,
  type Target,
} from "@scopeward/core";
import { compileCondition } from "@scopeward/core/cel";
import {
  type MCPToolServer,
  type OAuthClientSpec,
  type Resource,
  type ScopePolicy,
  targets,
  type UpstreamKind,
  upstreamKindOf,
  urlOf,
} from "@scopeward/crds";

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
  upstream: UpstreamKind;
  routes: RouteTable;
  /** The ScopePolicies that grant nothing, since a condition of theirs does not compile. */
  broken: ReadonlySet<string>;
}

export function serverContextOf(server: MCPToolServer, { clients, policies }: ResourceSet): ServerContext {
  const compiled = compilePolicy(server, policies);
  const broken = policies
    .filter((one) => targets(one, server.metadata))
    .filter((one) => findBadConditions(one, compileCondition).some(({ reason }) => reason === "BadCondition"))
    .map(({ metadata }) => metadata.name);
  const { upstream, routes = [] } = server.spec;
  return {
    server,
    clients,
    compiled,
    policy: new Policy(compiled, compileCondition),
    upstream: upstreamKindOf(upstream),
    routes: new RouteTable(routes, urlOf(server), upstream.path),
    broken: new Set(broken),
  };
}

/** What a call accesses, or the path of a request for one of the server's `routes`. */
export type Requested = Target | { kind: "path"; name: string };

const TARGET_KINDS = ["tool", "resource", "prompt", "path"] as const;

export function targetOf(given: {
  tool?: string;
  resource?: string;
  prompt?: string;
  path?: string;
}): Requested | undefined {
  return TARGET_KINDS.flatMap((kind) => (given[kind] ? { kind, name: given[kind] } : []))[0];
}

/** Why no caller can request a path. */
export type PathRefusal = ClosedPath | QueryRefusal;

/** As the sidecar finds it. A path may be given with its query. */
export function routeAt({ routes }: ServerContext, path: string): HttpRoute | PathRefusal {
  const pathname = path.replace(/\?.*/s, "");
  const route = routes.match(pathname);
  return typeof route === "string" ? route : (checkRouteQuery(path.slice(pathname.length)) ?? route);
}

/** The scopes of which a token needs one. A public route, and a closed path, have none. */
export function scopesCovering(context: ServerContext, { kind, name }: Requested): string[] {
  if (kind !== "path") return context.policy.coverage[kind].scopesCovering(name);
  const route = routeAt(context, name);
  return typeof route === "string" || route.scope === undefined ? [] : [route.scope];
}

/** The scopes that cover the target. For an external server it is all scopes, since no sidecar checks the target. */
export function scopesGivingAccess(context: ServerContext, target: Requested): Set<string> {
  return context.upstream === "external" ? context.policy.scopes : new Set(scopesCovering(context, target));
}

/** Why `routes` do not decide a request for this path, if they do not. */
export function whyRoutesDoNotDecide(
  { upstream, server }: ServerContext,
  { kind, name }: Requested,
): string | undefined {
  if (kind !== "path") return undefined;
  if (upstream === "external") return "cannot be decided for an external server, which guards its own paths";
  const url = new ServerUrl(urlOf(server));
  const isEndpoint = url.paramsOf(url.origin + name.replace(/\/?(\?.*)?$/s, "")) !== undefined;
  return isEndpoint ? "is the MCP endpoint, where the tool, resource or prompt decides" : undefined;
}
