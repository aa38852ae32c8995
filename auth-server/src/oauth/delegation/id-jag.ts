import { messageOf, personSubject, splitScopes } from "@scopeward/core";
import { decodeJwt, errors, type JWTPayload, jwtVerify } from "jose";
import { sql } from "kysely";
import { ASSERTION_ALGORITHMS, LEEWAY_SECONDS } from "../../domain/clients/assertions.ts";
import { type People, RECHECK_INTERVAL_MS } from "../../domain/people/people.ts";
import { OidcProvider } from "../../domain/people/providers/oidc.ts";
import { type IdentityProviders, SignInRefused } from "../../domain/people/providers/provider.ts";
import { checkSameResource, grantableScopesOn, type Resource, type Resources } from "../../domain/tokens/resources.ts";
import { expandRequested } from "../../domain/tokens/scopes.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { ReplayCache } from "../../platform/redis/replay-cache.ts";
import { type AccessTokenDependencies, signAccessToken, type TokenResponse } from "../access-tokens.ts";
import type { TokenRequest } from "../client-request.ts";
import { scopesNamedIn } from "../scopes.ts";
import { type DelegatedHolder, recordDelegation } from "./delegated-grant.ts";

export const ID_JAG_PROFILE = "urn:ietf:params:oauth:grant-profile:id-jag";
const MAX_LIFETIME_SECONDS = 3600;

export interface IdJagDependencies extends AccessTokenDependencies {
  resources: Resources;
  people: People;
  providers: IdentityProviders;
  replayCache: ReplayCache;
}

export function idJagProviders(providers: IdentityProviders): OidcProvider[] {
  return [...providers.values()]
    .filter((provider) => provider instanceof OidcProvider)
    .filter(({ acceptsIdJag }) => acceptsIdJag);
}

/**
 * Enterprise-managed authorization with an ID-JAG (Identity Assertion JWT Authorization Grant): the company's identity
 * provider authorizes the client, in place of the person's consent.
 */
export async function redeemIdJag(deps: IdJagDependencies, request: TokenRequest): Promise<TokenResponse> {
  const { client, form, thumbprint } = request;
  const { provider, claims } = await verifyIdJag(deps, request);
  const resource = await resourceOf(deps.resources, claims, form.all("resource"));
  const person = await personOf(deps, provider, claims);

  let scopes = grantableScopesOn(resource, { ...client, person });
  if (claims.scope !== undefined)
    scopes = scopes.intersection(expandRequested(resource.policy, splitScopes(String(claims.scope))));
  const requested = scopesNamedIn(form);
  if (requested.length > 0) scopes = scopes.intersection(expandRequested(resource.policy, requested));
  if (scopes.size === 0)
    throw new OAuthError(
      "invalid_scope",
      "No requested scope is both in the assertion and granted to this person by policy.",
    );

  const holder = { client, person, thumbprint };
  const token = await signAccessToken(deps, holder, resource, scopes);
  // Check for a replay last, so that a request that failed for another reason can be retried.
  const ttlMs = (MAX_LIFETIME_SECONDS + 2 * LEEWAY_SECONDS) * 1000;
  if (!(await deps.replayCache.isFirstUse(request.reply.request, `id-jag ${provider.issuer} ${claims.jti}`, ttlMs)))
    throw invalidAssertion("it has been used before");
  await recordDelegation(deps.db, "enterprise", holder, resource, token);
  return token.response;
}

async function verifyIdJag(
  deps: IdJagDependencies,
  { client, form, thumbprint }: TokenRequest,
): Promise<{ provider: OidcProvider; claims: JWTPayload }> {
  const assertion = form.required("assertion");
  const provider = idJagProviders(deps.providers).find(({ issuer }) => issuer === URL.parse(issuerIn(assertion))?.href);
  if (!provider) throw invalidAssertion("its issuer is not a provider with acceptIdJag");
  const { issuer, keys } = await provider.verificationKeys();
  const audience = [deps.issuer, `${deps.issuer}/`];
  const { payload: claims } = await jwtVerify(assertion, keys, {
    issuer,
    audience,
    typ: "oauth-id-jag+jwt",
    algorithms: ASSERTION_ALGORITHMS,
    requiredClaims: ["sub", "jti", "iat", "exp", "client_id"],
    clockTolerance: LEEWAY_SECONDS,
    maxTokenAge: MAX_LIFETIME_SECONDS,
  }).catch((error) => {
    const isInvalid =
      error instanceof errors.JOSEError &&
      !["ERR_JOSE_GENERIC", "ERR_JWKS_TIMEOUT", "ERR_JWKS_INVALID"].includes(error.code);
    throw isInvalid ? invalidAssertion(messageOf(error)) : error;
  });
  if ([claims.aud].flat().length > 1) throw invalidAssertion("it has another audience too");
  if (claims.client_id !== client.clientId) throw invalidAssertion("it is for another client");
  if (claims.cnf !== undefined && (!thumbprint || Object(claims.cnf).jkt !== thumbprint))
    throw invalidAssertion("it is bound to a key, and this request has no DPoP proof by that key");
  return { provider, claims };
}

function issuerIn(assertion: string): string {
  try {
    return String(decodeJwt(assertion).iss);
  } catch {
    throw invalidAssertion("it is not a JWT");
  }
}

async function resourceOf(resources: Resources, claims: JWTPayload, requested: string[]): Promise<Resource> {
  if (claims.resource === undefined) return resources.resolve(requested);
  const resource = await resources.resolve([claims.resource].flat().map(String));
  checkSameResource(requested, resource.audience);
  return resource;
}

/** Assertions seldom have groups. If the person has signed in and the provider can be asked, use the stored groups. */
async function personOf(
  { people, db }: IdJagDependencies,
  provider: OidcProvider,
  claims: JWTPayload,
): Promise<DelegatedHolder["person"]> {
  const id = String(claims.sub);
  const subject = personSubject(provider.name, id);
  if (/\p{Cc}/u.test(id)) throw invalidAssertion("its sub has a control character");
  const signedIn = await people.find(subject);
  const known =
    signedIn && signedIn.remainingMs === undefined ? await people.confirm(subject, RECHECK_INTERVAL_MS) : undefined;
  if (await isAccessRevokedSince(db, subject, claims.iat ?? 0))
    throw invalidAssertion("the person's access has been revoked since it was issued");
  if (known && known.remainingMs === undefined) return known;
  try {
    return { ...provider.profileIn(id, claims), subject };
  } catch (error) {
    throw error instanceof SignInRefused ? new OAuthError("invalid_grant", error.message) : error;
  }
}

/** Checks `grants` too, because someone who has never signed in has no row in `people`. */
async function isAccessRevokedSince(db: Database, subject: string, seconds: number): Promise<boolean> {
  const { rows } = await sql`
    select from people where subject = ${subject} and cut_off_at > to_timestamp(${seconds})
    union all
    select from grants where subject = ${subject} and revoked_reason = 'by_admin' and revoked_at > to_timestamp(${seconds})
    limit 1`.execute(db);
  return rows.length > 0;
}

function invalidAssertion(reason: string): OAuthError {
  return new OAuthError("invalid_grant", `The assertion is refused: ${reason}.`);
}
