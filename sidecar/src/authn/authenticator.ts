import type { IncomingMessage } from "node:http";
import {
  type Access,
  type Caller,
  callerOf,
  createReferenceToken,
  DpopProofRejected,
  decide,
  type RevocationKeys,
  referenceTokenIdOf,
  revocationKeysOf,
  TokenRejected,
  type VerifiedToken,
  verifyAccessToken,
  verifyDpopJwt,
} from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { ProtectedResource, ProtectedServer } from "../control-plane/protected-server.ts";
import type { FeedState } from "../control-plane/state.ts";
import { Refusal } from "../platform/refusal.ts";
import { DpopReplayCache } from "./dpop-replay-cache.ts";
import { identityHeadersOf } from "./identity-headers.ts";
import type { OpaqueTokens } from "./opaque-tokens.ts";

/** A token whose signature has been checked. All else about it can change, and is checked on every use. */
export interface CachedToken extends VerifiedToken {
  caller: Caller;
  revocable: RevocationKeys;
  text: string;
  /** What it had under the policy at its last use. */
  auth?: AuthContext;
}

export interface AuthContext {
  server: ProtectedServer;
  resource: ProtectedResource;
  caller: Caller;
  access: Access;
  identityHeaders: string[];
}

const CREDENTIALS = /^(bearer|dpop) +(.*)$/i;
/** A revocation is kept for no longer past its token's expiry. */
const MAX_OVERTIME_SECONDS = 3600;
const CACHED_TOKENS = 10_000;
const CACHED_CHARACTERS = 4_000_000;

/** Decides whether a token is good here and now. */
export class Authenticator {
  readonly #state: FeedState;
  readonly #verified = new LRUCache<string, CachedToken>({
    max: CACHED_TOKENS,
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: ({ claims }, authorization) => Math.max(authorization.length, JSON.stringify(claims).length),
  });

  readonly #opaque: OpaqueTokens;
  readonly #proofs = new DpopReplayCache();
  #latest: ProtectedServer | undefined;

  constructor(state: FeedState, opaque: OpaqueTokens) {
    this.#state = state;
    this.#opaque = opaque;
  }

  /** Only a token that is for this place and needs no proof. */
  findCached(authorization: string | undefined, { audience }: ProtectedResource): CachedToken | undefined {
    const bearer = this.#verified.get(authorization ?? "");
    return bearer?.claims.aud === audience && !bearer.claims.cnf ? bearer : undefined;
  }

  async verify(request: IncomingMessage, place: ProtectedResource): Promise<CachedToken | Refusal> {
    const { authorization = "" } = request.headers;
    const bearer = this.#verified.get(authorization) ?? (await this.#read(authorization, place));
    if (bearer instanceof Refusal) return bearer;
    if (bearer.claims.aud !== place.audience) return new Refusal("wrong_audience");
    return (bearer.claims.cnf ? await this.#checkProof(request, place, bearer) : undefined) ?? bearer;
  }

  async #read(authorization: string, place: ProtectedResource): Promise<CachedToken | Refusal> {
    const [, scheme = "", token] = CREDENTIALS.exec(authorization) ?? [];
    if (!token) return new Refusal("missing_token");
    const verified = await (referenceTokenIdOf("opaque", token)
      ? this.#opaque.resolve(token)
      : this.#readJwt(token, place));
    if (verified instanceof Refusal) return verified;
    const { claims, kid } = verified;
    if ((scheme.toLowerCase() === "dpop") !== (claims.cnf !== undefined))
      return new Refusal(claims.cnf ? "dpop_required" : "token_not_bound");
    const bearer = {
      claims,
      kid,
      text: token,
      caller: callerOf(claims),
      revocable: revocationKeysOf(claims),
      auth: undefined,
    };
    this.#verified.set(authorization, bearer);
    return bearer;
  }

  #readJwt(token: string, { server: { issuer }, audience }: ProtectedResource): Promise<VerifiedToken | Refusal> {
    return verifyAccessToken(token, { keys: this.#state.keys, issuer, audience }).catch((error) =>
      error instanceof TokenRejected ? new Refusal(error.reason) : Promise.reject(error),
    );
  }

  async #checkProof(
    { method = "", headers }: IncomingMessage,
    { audience }: ProtectedResource,
    { claims, text: token }: CachedToken,
  ): Promise<Refusal | undefined> {
    if (headers.dpop === undefined) return new Refusal("dpop_required");
    try {
      const proof = await verifyDpopJwt(String(headers.dpop), { method, url: audience, accessToken: token });
      if (proof.jkt !== claims.cnf?.jkt) return new Refusal("dpop_wrong_key");
      return this.#proofs.isFirstUse(proof) ? undefined : new Refusal("dpop_replayed");
    } catch (error) {
      if (!(error instanceof DpopProofRejected)) throw error;
      return new Refusal("invalid_dpop_proof", { message: `The DPoP proof is refused: ${error.message}.` });
    }
  }

  /** For a new request, or a stream with no end of its own. */
  validate(bearer: CachedToken): AuthContext | Refusal {
    if (bearer.claims.exp * 1000 <= Date.now()) return new Refusal("token_expired");
    return this.#judge(bearer, this.#state.current());
  }

  /**
   * For a call in progress. Cut at the expiry, its work would be done and its answer lost, so it has as long again as
   * its token had.
   */
  validateInFlight(bearer: CachedToken): AuthContext | Refusal {
    const { iat, exp } = bearer.claims;
    if (exp + Math.min(exp - iat, MAX_OVERTIME_SECONDS) <= Date.now() / 1000) return new Refusal("token_expired");
    return this.#judge(bearer, this.#state.server);
  }

  /** Or each token that is not used again would keep a policy of the past in memory. */
  #forgetAdmissionsBefore(server: ProtectedServer): void {
    if (server === this.#latest) return;
    this.#latest = server;
    for (const bearer of this.#verified.values()) bearer.auth = undefined;
  }

  #judge(bearer: CachedToken, server: ProtectedServer | Refusal): AuthContext | Refusal {
    if (server instanceof Refusal) return server;
    if (!this.#state.keyIds.has(bearer.kid)) return new Refusal("unknown_key");
    if (this.#state.revoked.covers(bearer.revocable)) return new Refusal("token_revoked");
    if (bearer.auth?.server === server) return bearer.auth;

    this.#forgetAdmissionsBefore(server);
    const { claims } = bearer;
    if (claims.iss !== server.issuer) return new Refusal("wrong_issuer");
    const place = server.resourceFor(claims.aud);
    if (!place) return new Refusal("wrong_audience");
    const caller = Object.assign(bearer.caller, { params: place.params });
    if (server.document.requireDPoP && !claims.cnf) return new Refusal("token_not_bound");
    const access = server.policy.accessOf(caller);
    if (decide(access).outcome !== "allow") return new Refusal("no_effective_scope");
    const ticket =
      server.document.delegates && caller.person ? createReferenceToken("ticket", this.#state.sealKey, claims.jti) : "";
    bearer.auth = {
      server,
      resource: place,
      caller,
      access,
      identityHeaders: identityHeadersOf(caller, access, ticket),
    };
    return bearer.auth;
  }
}
