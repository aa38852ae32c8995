import { compilePolicy, findIneffectiveParts, Policy, principal, ServerUrl } from "@scopeward/core";
import { compileCondition } from "@scopeward/core/cel";
import {
  clientIdOf,
  type MCPToolServer,
  mcpToolServerKind,
  type OAuthClientSpec,
  oauthClientKind,
  objectName,
  portWarningOf,
  refOf,
  scopePolicyKind,
  urlOf,
} from "@scopeward/crds";
import { badConditions, ineffectiveRules, uncoveredTools } from "./lint-rules.ts";
import { unusableSecrets } from "./lint-secrets.ts";
import { riskyUpstreams, unenforcedOnExternal } from "./lint-upstream.ts";
import type { Manifests } from "./load.ts";
import type { Path, Problem } from "./problem.ts";
import type { Declared } from "./resources.ts";

/** Finds the problems within each resource and between resources, sorted by file and line. */
export function findAllProblems(manifests: Manifests): Problem[] {
  // Skip warnings that could be caused by a resource that failed to load.
  const has = (...kinds: { kind: string }[]): boolean => !kinds.some(({ kind }) => manifests.incomplete.has(kind));
  const problems = [
    ...manifests.problems,
    ...conflicts(manifests),
    ...badConditions(manifests),
    ...(has(mcpToolServerKind) ? [...ineffectiveGrants(manifests), ...ineffectiveRules(manifests)] : []),
    ...uncoveredTools(manifests),
    ...(has(oauthClientKind) ? [...unknownClients(manifests), ...unusableDelegations(manifests)] : []),
    ...(has(mcpToolServerKind, scopePolicyKind) ? ungrantedClients(manifests) : []),
    ...ineffectiveVia(manifests),
    ...unusualPorts(manifests),
    ...riskyUpstreams(manifests),
    ...unusableSecrets(manifests),
    ...unenforcedOnExternal(manifests),
  ];
  return problems.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column);
}

/** Reports an error at each resource whose key an earlier resource already has. */
export function findDuplicates<R extends Declared>(
  resources: R[],
  path: Path,
  what: string,
  keyOf: (resource: R) => string | undefined,
): Problem[] {
  const firsts = new Map<string | undefined, R>();
  return resources.flatMap((resource) => {
    const key = keyOf(resource);
    const first = firsts.get(key);
    if (key === undefined || !first) {
      firsts.set(key, resource);
      return [];
    }
    const { file, line } = first.problem("error", path, "");
    return resource.problem("error", path, `${what} ${key} is already taken, at ${file}:${line}`);
  });
}

/** A URL that overlaps a URL with `{name}` segments counts as a duplicate of it. */
function sharedUrlAmong(servers: Manifests["servers"]): (server: MCPToolServer) => string {
  const withParams = servers.map((server) => new ServerUrl(urlOf(server))).filter(({ hasParams }) => hasParams);
  return (server) => {
    const url = new ServerUrl(urlOf(server));
    return (withParams.find((other) => other.overlaps(url)) ?? url).key;
  };
}

function conflicts({ servers, clients, policies }: Manifests): Problem[] {
  const distinct = <R extends Declared>(resources: R[]): R[] => [
    ...new Map(resources.map((one) => [refOf(one.metadata), one])).values(),
  ];
  return [
    ...[servers, clients, policies].flatMap((all: Declared[]) =>
      findDuplicates(all, ["metadata", "name"], "the name", ({ metadata }) => refOf(metadata)),
    ),
    ...findDuplicates(distinct(servers), ["spec", "url"], "the URL", sharedUrlAmong(servers)),
    ...findDuplicates(distinct(clients), ["spec", "clientId"], "the client id", clientIdOf),
    ...findDuplicates(
      distinct(clients),
      ["spec", "authentication", "generatedSecret", "name"],
      "the Secret",
      ({ metadata, spec }) => {
        const name = spec.authentication?.generatedSecret?.name;
        return name && refOf({ ...metadata, name });
      },
    ),
  ];
}

function ineffectiveGrants({ servers, policies }: Manifests): Problem[] {
  return policies.flatMap((policy) =>
    findIneffectiveParts(policy, servers).map(({ path, message }) =>
      policy.problem("warning", ["spec", ...path], message),
    ),
  );
}

function unknownClients({ clients, policies }: Manifests): Problem[] {
  const known = new Set(clients.map(({ metadata }) => refOf(metadata)));
  return policies.flatMap((policy) =>
    (policy.spec.grants ?? []).flatMap(({ subjects }, at) =>
      subjects.flatMap(({ kind, name, namespace }, index) => {
        // Another namespace's clients are mostly in another team's files.
        const isElsewhere =
          objectName.safeParse(name).success &&
          namespace !== undefined &&
          !clients.some(({ metadata }) => metadata.namespace === namespace);
        const ref = refOf({ namespace: namespace ?? policy.metadata.namespace, name });
        if (kind !== "OAuthClient" || isElsewhere || known.has(ref)) return [];
        return policy.problem(
          "warning",
          ["spec", "grants", at, "subjects", index, "name"],
          `there is no OAuthClient ${ref} in these files`,
        );
      }),
    ),
  );
}

function unusableDelegations({ servers, clients }: Manifests): Problem[] {
  return servers.flatMap((server) => {
    const name = server.spec.delegation?.client;
    if (name === undefined) return [];
    const ref = refOf({ namespace: server.metadata.namespace, name });
    const client = clients.find(({ metadata }) => refOf(metadata) === ref);
    if (client?.spec.grantTypes.includes("token_exchange")) return [];
    return server.problem(
      "warning",
      ["spec", "delegation", "client"],
      client
        ? `the OAuthClient ${ref} lacks the grant type token_exchange, so the server can exchange nothing`
        : `there is no OAuthClient ${ref} in these files`,
    );
  });
}

export function actsForPeople({ grantTypes, trusted = false }: OAuthClientSpec): boolean {
  return trusted || grantTypes.some((type) => type !== "client_credentials" && type !== "refresh_token");
}

function ungrantedClients({ servers, clients, policies }: Manifests): Problem[] {
  const granting = new Map<string, Policy[]>();
  for (const server of servers) {
    const compiled = compilePolicy(server, policies);
    const policy = new Policy(compiled, compileCondition);
    for (const subject of new Set(compiled.grants.flatMap(({ subjects }) => subjects)))
      granting.set(subject, [...(granting.get(subject) ?? []), policy]);
  }
  // A client that acts for people needs no grant of its own.
  const forThemselves = clients.filter(({ spec }) => !actsForPeople(spec));
  return forThemselves.flatMap((client) => {
    const identity = { clientId: clientIdOf(client), clientRef: refOf(client.metadata), ceiling: client.spec.scopes };
    const candidates = granting.get(principal.client(identity.clientRef));
    if (!candidates)
      return client.problem(
        "warning",
        ["metadata", "name"],
        "no ScopePolicy grants this client a scope, so it can get no token",
      );
    const isLeftAny = (policy: Policy): boolean => policy.grantableTo(identity).size > 0;
    const isGranted = (policy: Policy): boolean => policy.grantableTo({ ...identity, ceiling: undefined }).size > 0;
    // If conditions exclude every grant, the ceiling is not the cause.
    if (candidates.some(isLeftAny) || !candidates.some(isGranted)) return [];
    return client.problem(
      "warning",
      ["spec", "scopes"],
      "this ceiling leaves none of the scopes that are granted, so the client can get no token",
    );
  });
}

function ineffectiveVia({ policies }: Manifests): Problem[] {
  return policies.flatMap((policy) =>
    (policy.spec.grants ?? []).flatMap(({ via, subjects }, at) => {
      if (!via || subjects.some(({ kind }) => kind !== "OAuthClient")) return [];
      return policy.problem("warning", ["spec", "grants", at, "via"], "via limits people, and this grant names none");
    }),
  );
}

function unusualPorts({ servers }: Manifests): Problem[] {
  return servers.flatMap((server) => {
    const warning = portWarningOf(server);
    return warning ? server.problem("warning", ["spec", "url"], warning) : [];
  });
}
