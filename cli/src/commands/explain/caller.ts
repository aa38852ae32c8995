import { type Caller, clientSubject, type Identity, personSubject, principal } from "@scopeward/core";
import { clientIdOf, type NamespacedName, objectName, refOf } from "@scopeward/crds";
import type { CallerSpec } from "../../files/policy-test.ts";
import type { ServerContext } from "./server-context.ts";

type Client = Pick<Identity, "clientId" | "clientRef" | "ceiling">;

/** Builds the caller that such a token would describe. With no `scopes`, it holds every scope that policy grants. */
export function callerFor(
  context: ServerContext,
  { user, groups, subject, client, actor, scopes, params }: CallerSpec,
): Caller {
  const app = client === undefined ? { clientId: "" } : (findClient(context, client) ?? assumeClient(context, client));
  const person = user !== undefined || groups ? { username: user, groups: groups ?? [] } : undefined;
  const identity = {
    ...app,
    person,
    actor,
    params,
    subject: person ? (subject ?? personSubject("local", user ?? "")) : clientSubject(app.clientRef ?? ""),
  };
  return { ...identity, scopes: scopes ?? [...context.policy.grantableTo(identity)].sort() };
}

/** Finds a client by its name in the server's namespace, by `namespace/name`, by id, or by a unique name. */
export function findClient({ server, clients }: ServerContext, name: string): Client | undefined {
  const withRef = (ref: string): ServerContext["clients"] => clients.filter(({ metadata }) => refOf(metadata) === ref);
  const sameName = clients.filter(({ metadata }) => metadata.name === name);
  const [found] = [
    ...withRef(refOf({ ...server.metadata, name })),
    ...withRef(name),
    ...clients.filter((client) => clientIdOf(client) === name),
    ...(sameName.length === 1 ? sameName : []),
  ];
  return found && { clientId: clientIdOf(found), clientRef: refOf(found.metadata), ceiling: found.spec.scopes };
}

/** Guesses the identity of a client that was not found: it may be in another team's files, or registered by DCR. */
function assumeClient({ server, compiled }: ServerContext, name: string): Client {
  const withDefaults = (at: NamespacedName): Client => ({
    clientId: `${at.name}.${at.namespace}`,
    clientRef: refOf(at),
  });
  const [, namespace, inNamespace] = /^([a-z0-9-]+)\/([a-z0-9.-]+)$/.exec(name) ?? [];
  if (namespace && inNamespace) return withDefaults({ namespace, name: inNamespace });
  const named = new Set(compiled.grants.flatMap(({ subjects, via = [] }) => [...subjects, ...via]));
  const dot = name.lastIndexOf(".");
  const ofDefaultId = { name: name.slice(0, dot), namespace: name.slice(dot + 1) };
  if (dot > 0 && named.has(principal.client(refOf(ofDefaultId)))) return withDefaults(ofDefaultId);
  if (named.has(principal.clientId(name)) || !objectName.safeParse(name).success) return { clientId: name };
  return withDefaults({ namespace: server.metadata.namespace, name });
}
