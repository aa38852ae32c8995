import * as z from "zod";
import type { Caller } from "../../policy/caller.ts";
import { isClientSubject } from "../../policy/subject.ts";

export const SIGNING_ALGORITHMS = ["ES256", "RS256", "PS256", "EdDSA"] as const;
export type SigningAlgorithm = (typeof SIGNING_ALGORITHMS)[number];

/** RFC 9068 §2.1. */
export const ACCESS_TOKEN_TYPE = "at+jwt";

/** The `act` claim of token exchange (RFC 8693 §4.1). The outermost actor is the current one. */
export interface Actor {
  sub: string;
  client_id: string;
  act?: Actor;
}

const actor: z.ZodType<Actor> = z.object({
  sub: z.string().min(1),
  client_id: z.string(),
  act: z.lazy(() => actor).optional(),
});

export const accessTokenClaims = z.object({
  iss: z.string(),
  aud: z.string(),
  /** `client:<namespace>/<name>` for a client's own token, and `user:…` for a person's. */
  sub: z.string().regex(/^(client|user):./),
  jti: z.string().min(1),
  iat: z.number(),
  exp: z.number(),
  scope: z.string(),
  client_id: z.string().min(1),
  /** `namespace/name` of the OAuthClient. */
  client_ref: z.string().optional(),
  /** When the client last changed in a way that revokes its tokens, in microseconds by Postgres' clock. */
  client_epoch: z.number(),
  /** The client's scope ceiling, so that a sidecar does not ask for a step-up to a scope that the client cannot get. */
  scope_ceiling: z.string().optional(),
  username: z.string().optional(),
  groups: z.array(z.string()).optional(),
  /** How many groups the person has, if `groups` is left out to keep the JWT short. The stored token has them. */
  groups_omitted: z.number().optional(),
  /** Present where the client got the token without the person's consent page. */
  act: actor.optional(),
  /** The thumbprint of the key that the token is bound to (RFC 9449 §6). */
  cnf: z.object({ jkt: z.string() }).optional(),
});

export type AccessTokenClaims = z.output<typeof accessTokenClaims>;

/** RFC 6749 §3.3 separates scopes by spaces, but some clients use commas. No scope's name holds either. */
export function splitScopes(scope: string): string[] {
  return scope.split(/[\s,]+/).filter(Boolean);
}

export function callerOf(claims: AccessTokenClaims): Caller {
  return {
    subject: claims.sub,
    clientId: claims.client_id,
    clientRef: claims.client_ref,
    actor: claims.act?.sub,
    scopes: splitScopes(claims.scope),
    ceiling: claims.scope_ceiling === undefined ? undefined : splitScopes(claims.scope_ceiling),
    person: isClientSubject(claims.sub) ? undefined : { username: claims.username, groups: claims.groups ?? [] },
  };
}
