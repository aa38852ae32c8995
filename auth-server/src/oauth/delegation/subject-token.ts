import { type AccessTokenClaims, callerOf, hasValidTag, referenceTokenIdOf } from "@scopeward/core";
import { effectiveScopesOn, type Resource, type Resources } from "../../domain/tokens/resources.ts";
import { findStoredToken, readAccessToken, type TokenLookupDependencies } from "../../domain/tokens/token-lookup.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { TokenRequest } from "../client-request.ts";

export const ACCESS_TOKEN = "urn:ietf:params:oauth:token-type:access_token";
export const TOKEN_TYPES = [ACCESS_TOKEN, "urn:ietf:params:oauth:token-type:jwt"];

export interface SubjectTokenDependencies extends TokenLookupDependencies {
  resources: Resources;
  sealKeyOf: (serverRef: string) => string;
}

/** The token that is being exchanged. */
export interface SubjectToken {
  claims: AccessTokenClaims;
  resource: Resource;
  effectiveScopes: ReadonlySet<string>;
  isTicket: boolean;
}

/** RFC 8693 §2.2.2 uses `invalid_request` for every problem with the subject token. */
export function invalidSubjectToken(reason: string): OAuthError {
  return new OAuthError("invalid_request", `The subject_token is refused: ${reason}.`);
}

/**
 * Accepts a person's access token, or the delegation ticket that a sidecar derived from one. The caller must check for
 * revocation.
 */
export async function readSubjectToken(
  deps: SubjectTokenDependencies,
  { client, form, thumbprint }: TokenRequest,
): Promise<SubjectToken> {
  if (!TOKEN_TYPES.includes(form.required("subject_token_type")))
    throw new OAuthError("invalid_request", `The subject_token_type must be ${ACCESS_TOKEN}.`);
  const text = form.required("subject_token");
  const ticketJti = referenceTokenIdOf("ticket", text);
  const claims = ticketJti
    ? (await findStoredToken(deps.db, "jti", ticketJti))?.claims
    : await readAccessToken(deps, text);
  const resource = claims && (await deps.resources.find(claims.aud));
  if (!resource || (ticketJti && !hasValidTag("ticket", deps.sealKeyOf(resource.ref), text)))
    throw invalidSubjectToken("it has expired, or was not issued here");
  if (ticketJti && resource.profile.delegatesAs !== client.clientRef)
    throw invalidSubjectToken(
      `it is a ticket of the server ${resource.ref}, whose delegation.client is another client`,
    );
  // Without this check, an exchange would turn a stolen DPoP-bound token into a usable one.
  if (!ticketJti && claims.cnf && claims.cnf.jkt !== thumbprint)
    throw invalidSubjectToken("it is bound to a key, and this request has no DPoP proof by that key");

  if (!callerOf(claims).person)
    throw invalidSubjectToken("it is a client's own token, and only a person's token can be exchanged");
  const effectiveScopes = effectiveScopesOn(resource, claims);
  if (effectiveScopes.size === 0) throw invalidSubjectToken("policy no longer grants any of its scopes");
  return { claims, resource, effectiveScopes, isTicket: ticketJti !== undefined };
}
