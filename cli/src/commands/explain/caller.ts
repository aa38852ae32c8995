import { type Caller, clientSubject, type Identity, personSubject, principal } from "@scopeward/core";
import { clientIdOf, type NamespacedName, objectName, refOf } from "@scopeward/crds";
import type { CallerSpec } from "../../files/policy-test.ts";
import type { ServerContext } from "./server-context.ts";

type Client = Pick<Identity, "clientId" | "clientRef" | "ceiling">;

/** Who the token of such a caller would say they are. With no `scopes`, it holds all that policy grants. */
export function callerFor(
  scene: ServerContext,
  { user, groups, subject, client, actor, scopes, params }: CallerSpec,
): Caller {
  const app = client === undefined ? { clientId: "" } : (findClient(scene, client) ?? assumeClient(scene, client));
  const person = user !== undefined || groups ? { username: user, groups: groups ?? [] } : undefined;
  const identity = {
    ...app,
    person,
    actor,
    params,
    subject: person ? (subject ?? personSubject("local", user ?? "")) : clientSubject(app.clientRef ?? ""),
  };
  return { ...identity, scopes: scopes ?? [...scene.policy.grantableTo(identity)].sort() };
}

/** By its name in the server's namespace, `namespace/name`, its id, or a name that no other has. */
export function findClient({ server, clients }: ServerContext, name: string): Client | undefined {
  const withRef = (ref: string): ServerContext["clients"] => clients.filter(({ metadata }) => refOf(metadata) === ref);
  const namesakes = clients.filter(({ metadata }) => metadata.name === name);
  const [found] = [
    ...withRef(refOf({ ...server.metadata, name })),
    ...withRef(name),
    ...clients.filter((client) => clientIdOf(client) === name),
    ...(namesakes.length === 1 ? namesakes : []),
  ];
  return found && { clientId: clientIdOf(found), clientRef: refOf(found.metadata), ceiling: found.spec.scopes };
}

/** One that is in another team's files, or that registered itself. */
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
