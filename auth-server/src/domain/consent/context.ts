import type { Params } from "@scopeward/core";
import { splitRef } from "@scopeward/crds";
import type { Client } from "../clients/client.ts";
import { type Destination, destinationOf } from "../clients/redirect-uris.ts";
import type { Resource } from "../tokens/resources.ts";
import type { ConsentDetail } from "../tokens/validate-url.ts";
import type { ConsentOffer } from "./offer.ts";

export interface ScopeView {
  name: string;
  description?: string;
  permits: string[];
  /** The scopes that this one includes, even if they are not selected. */
  implies: string[];
}

/** What a consent page shows. A custom consent page gets it as JSON. */
export interface ConsentContext {
  person: { subject: string; username?: string; displayName: string };
  client: {
    id: string;
    name: string;
    verified: boolean;
    source: Client["source"];
    /** Who chose the name: an OAuthClient's namespace, or a metadata document's host. */
    publisher?: string;
  };
  /** `params` are the values in the server's URL, and `facts` come from its `validateUrl`. */
  server: { url: string; name: string; params?: Params; facts?: ConsentDetail[] };
  /**
   * Either `redirect` or `device` is set. A page must show the user code, so that the person can compare it with their
   * agent's.
   */
  redirect?: Destination & { uri: string };
  device?: { userCode: string };
  scopes: ScopeView[];
  connector?: ConsentOffer["connector"];
}

/** In the order in which the server declares them. */
export function describeScopes({ profile, policy }: Resource, names: ReadonlySet<string>): ScopeView[] {
  const declared = new Map(profile.scopes?.map((scope) => [scope.name, scope]));
  return [...new Set([...declared.keys(), ...names])]
    .filter((name) => names.has(name))
    .map((name) => ({
      name,
      description: declared.get(name)?.description,
      permits: declared.get(name)?.permits ?? [],
      implies: [...policy.expand([name])].filter((other) => other !== name),
    }));
}

function publisherOf({ source, clientRef, clientId }: Client): string | undefined {
  if (clientRef) return splitRef(clientRef).namespace;
  return source === "document" ? new URL(clientId).hostname : undefined;
}

export function consentContextOf(
  { request, person, client, scopes, facts, connector }: ConsentOffer,
  resource: Resource,
): ConsentContext {
  const { clientId: id, name, isTrusted: verified, source } = client;
  return {
    person: { subject: person.subject, username: person.username, displayName: person.displayName },
    client: { id, name, verified, source, publisher: publisherOf(client) },
    server: {
      url: resource.url,
      name: resource.displayName,
      params: resource.params,
      facts: facts?.length ? facts : undefined,
    },
    ...(request.device
      ? { device: { userCode: request.device.userCode } }
      : { redirect: { uri: request.redirectUri, ...destinationOf(request.redirectUri) } }),
    scopes: describeScopes(resource, scopes),
    connector,
  };
}
