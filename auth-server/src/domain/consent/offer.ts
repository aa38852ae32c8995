import type { AuthorizationRequest } from "../../platform/database/column-types.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { Client } from "../clients/client.ts";
import type { ClientDirectory } from "../clients/directory.ts";
import { identifyClient, unknownApp } from "../clients/identify.ts";
import { destinationOf } from "../clients/redirect-uris.ts";
import { linkPath } from "../connected-accounts/link-url.ts";
import { accountsOf, isAccountUsable } from "../connected-accounts/store.ts";
import { type Consent, hasConsented } from "../grants/grants.ts";
import type { Person } from "../people/people.ts";
import {
  ambiguousTarget,
  grantableScopesOn,
  type Resource,
  type Resources,
  requireConcreteUrl,
  requireReadablePolicy,
} from "../tokens/resources.ts";
import { expandRequested } from "../tokens/scopes.ts";
import { type ConsentDetail, callValidateUrl, type ValidateUrlDependencies } from "../tokens/validate-url.ts";
import { consentPath, type PendingAuthorization, saveAudience } from "./pending.ts";

/** What this person can grant to this client under the current policy. */
export interface ConsentOffer {
  request: AuthorizationRequest;
  person: Person;
  client: Client;
  /** Absent if the client named no server and the person may use none. */
  resource?: Resource;
  scopes: Set<string>;
  /** From the server's `validateUrl`. */
  facts?: ConsentDetail[];
  /** Set if the server has a connector: the labels of the usable accounts, and the URL to link one and return here. */
  connector?: { provider: string; linked: string[]; linkUrl: string };
  /**
   * Set if the person has no usable account at a vendor that was discovered. Such a server often refuses even the
   * handshake, and not every client shows why. The URL links one, and replaces any that no longer works.
   */
  requiredLinkUrl?: string;
}

export interface ConsentOfferDependencies extends ValidateUrlDependencies {
  db: Database;
  resources: Resources;
}

/** Call this at each step, because the client can be changed or removed while the person decides. */
export async function clientOfRequest(
  deps: { clients: ClientDirectory },
  request: AuthorizationRequest,
): Promise<Client> {
  const client = request.device
    ? await deps.clients.find(request.clientId, { mayBeNew: true })
    : (await identifyClient(deps, request.clientId, request.redirectUri)).client;
  if (!client || client.uid !== request.clientUid) throw unknownApp(request.clientId);
  return client;
}

export async function consentOfferOf(
  deps: ConsentOfferDependencies,
  pending: PendingAuthorization,
  client: Client,
  person: Person,
): Promise<ConsentOffer> {
  const { request } = pending;
  const resource = request.audience
    ? await deps.resources.find(request.audience)
    : await inferResource(deps, request, client, person);
  if (!resource && request.audience)
    throw new OAuthError("invalid_target", `No MCPToolServer has the URL ${request.audience} any more.`);
  if (!resource) return { request, person, client, scopes: new Set() };
  if (!request.audience) await saveAudience(deps.db, pending, resource.audience);

  // A request with none of the server's scopes, such as `openid` alone, asks for all of them.
  const requested = expandRequested(resource.policy, request.scopes);
  const grantable = grantableScopesOn(resource, { ...client, person });
  return {
    request,
    person,
    client,
    resource,
    ...(await linkingOf(deps, pending, resource, person)),
    facts: grantable.size > 0 ? await callValidateUrl(deps, resource, { client, person }) : undefined,
    scopes:
      requested.size > 0 || (request.device && request.scopes.length > 0)
        ? grantable.intersection(requested)
        : grantable,
  };
}

async function linkingOf(
  { db, issuer }: { db: Database; issuer: string },
  { id }: PendingAuthorization,
  { ref, connector }: Resource,
  { subject }: Person,
): Promise<Pick<ConsentOffer, "connector" | "requiredLinkUrl">> {
  if (!connector) return {};
  const accounts = await accountsOf(db, { subject, server_ref: ref });
  const linked = accounts.filter((account) => isAccountUsable(account, connector)).map(({ label }) => label);
  const linkUrl = `${issuer}${linkPath(ref)}?${new URLSearchParams({ next: consentPath(id) })}`;
  const isRequired = connector.oauth?.discover && !connector.isOptional && linked.length === 0;
  const broken = accounts.find(({ is_default }) => is_default);
  return {
    connector: { provider: connector.name, linked, linkUrl },
    requiredLinkUrl: isRequired ? linkUrl + (broken ? `&replaces=${broken.id}` : "") : undefined,
  };
}

/**
 * Picks the only server that the person may use through this client. If there are several, picks the only one that has
 * a requested scope.
 */
async function inferResource(
  { resources }: { resources: Resources },
  { scopes }: AuthorizationRequest,
  client: Client,
  person: Person,
): Promise<Resource | undefined> {
  const identity = { ...client, person };
  const usable = (await resources.grantedTo(identity))
    .map(requireReadablePolicy)
    .filter((one) => one.serverUrl.hasParams || grantableScopesOn(one, identity).size > 0);
  if (usable.length < 2) return usable[0] && requireConcreteUrl(usable[0]);
  const [only, another] = usable.filter(({ policy }) => expandRequested(policy, scopes).size > 0);
  if (!only || another) throw ambiguousTarget();
  return requireConcreteUrl(only);
}

/** The consent that results from choosing these scopes. Scopes that were not offered are ignored. */
export function consentOf(
  { request, person, client, resource, scopes }: ConsentOffer,
  chosen: string[],
): Consent | undefined {
  const granted = resource?.policy.expand(chosen.filter((scope) => scopes.has(scope)));
  if (!resource || !granted?.size) return undefined;
  const { redirectUri } = request;
  return { subject: person.subject, client, audience: resource.audience, redirectUri, scopes: [...granted].sort() };
}

/**
 * Whether an earlier consent covers this request. Skipping the page is safe only if no one else could use the code (RFC
 * 8252 §8.6), and any local program can send a public client's id and listen on loopback or register its scheme.
 */
export async function canSkipConsent({ db }: { db: Database }, offer: ConsentOffer): Promise<boolean> {
  const { request, client, scopes } = offer;
  if (offer.requiredLinkUrl) return false;
  if (request.mustAsk || (client.isPublic && destinationOf(request.redirectUri).kind !== "web")) return false;
  const consent = consentOf(offer, [...scopes]);
  return consent !== undefined && hasConsented(db, consent);
}
