import type { IncomingMessage } from "node:http";
import {
  type Access,
  type Caller,
  callerOf,
  createReferenceToken,
  DpopProofRejected,
  DpopReplayCache,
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
import { identityHeadersOf } from "./identity-headers.ts";
import type { OpaqueTokens } from "./opaque-tokens.ts";

/** A token whose signature is verified. Its expiry, revocation and scopes can change, and are checked on every use. */
export interface CachedToken extends VerifiedToken {
  caller: Caller;
  revocationKeys: RevocationKeys;
  text: string;
  /** The result of its last validation, which is reused until the policy changes. */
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
/** A revocation is kept for only this long after its token expires, so no call may outlive its token by more. */
const MAX_GRACE_SECONDS = 3600;
const CACHED_TOKENS = 10_000;
const CACHED_CHARACTERS = 4_000_000;

/** Verifies access tokens and DPoP proofs, and checks expiry, revocation and effective scopes. */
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

  /** Returns a cached token only if it has this audience and needs no DPoP proof. */
  findCached(authorization: string | undefined, { audience }: ProtectedResource): CachedToken | undefined {
    const cached = this.#verified.get(authorization ?? "");
    return cached?.claims.aud === audience && !cached.claims.cnf ? cached : undefined;
  }

  /** `proofUrl` is the URL that a DPoP proof must name. */
  async verify(
    request: IncomingMessage,
    resource: ProtectedResource,
    proofUrl = resource.audience,
  ): Promise<CachedToken | Refusal> {
    const { authorization = "" } = request.headers;
    const cached = this.#verified.get(authorization) ?? (await this.#read(authorization, resource));
    if (cached instanceof Refusal) return cached;
    if (cached.claims.aud !== resource.audience) return new Refusal("wrong_audience");
    return (cached.claims.cnf ? await this.#checkProof(request, proofUrl, cached) : undefined) ?? cached;
  }

  async #read(authorization: string, resource: ProtectedResource): Promise<CachedToken | Refusal> {
    const [, scheme = "", token] = CREDENTIALS.exec(authorization) ?? [];
    if (!token) return new Refusal("missing_token");
    const verified = await (referenceTokenIdOf("opaque", token)
      ? this.#opaque.resolve(token)
      : this.#readJwt(token, resource));
    if (verified instanceof Refusal) return verified;
    const { claims, kid } = verified;
    if ((scheme.toLowerCase() === "dpop") !== (claims.cnf !== undefined))
      return new Refusal(claims.cnf ? "dpop_required" : "token_not_bound");
    const cached = {
      claims,
      kid,
      text: token,
      caller: callerOf(claims),
      revocationKeys: revocationKeysOf(claims),
      auth: undefined,
    };
    this.#verified.set(authorization, cached);
    return cached;
  }

  #readJwt(token: string, { server: { issuer }, audience }: ProtectedResource): Promise<VerifiedToken | Refusal> {
    return verifyAccessToken(token, { keys: this.#state.keys, issuer, audience }).catch((error) =>
      error instanceof TokenRejected ? new Refusal(error.reason) : Promise.reject(error),
    );
  }

  async #checkProof(
    { method = "", headers }: IncomingMessage,
    url: string,
    { claims, text: token }: CachedToken,
  ): Promise<Refusal | undefined> {
    if (headers.dpop === undefined) return new Refusal("dpop_required");
    try {
      const proof = await verifyDpopJwt(String(headers.dpop), { method, url, accessToken: token });
      if (proof.jkt !== claims.cnf?.jkt) return new Refusal("dpop_wrong_key");
      return this.#proofs.isFirstUse(proof) ? undefined : new Refusal("dpop_replayed");
    } catch (error) {
      if (!(error instanceof DpopProofRejected)) throw error;
      return new Refusal("invalid_dpop_proof", { message: `The DPoP proof is refused: ${error.message}.` });
    }
  }

  /** Validates the token of a new request, or of an open-ended stream. */
  validate(cached: CachedToken): AuthContext | Refusal {
    if (cached.claims.exp * 1000 <= Date.now()) return new Refusal("token_expired");
    return this.#authContextFor(cached, this.#state.current());
  }

  /**
   * An in-flight call may outlive its token by one token lifetime (at most an hour), so that its result is not lost.
   */
  validateInFlight(cached: CachedToken): AuthContext | Refusal {
    const { iat, exp } = cached.claims;
    if (exp + Math.min(exp - iat, MAX_GRACE_SECONDS) <= Date.now() / 1000) return new Refusal("token_expired");
    return this.#authContextFor(cached, this.#state.server);
  }

  /**
   * Validates the latest token of a session that holds a process. Its client may refresh it only at its next request, so
   * it counts for as long after its expiry as a revocation would still be seen.
   */
  validateForSession(cached: CachedToken): AuthContext | Refusal {
    if (cached.claims.exp + MAX_GRACE_SECONDS <= Date.now() / 1000) return new Refusal("token_expired");
    return this.#authContextFor(cached, this.#state.server);
  }

  /** Clears cached results when the policy changes, so that idle tokens do not keep the old policy in memory. */
  #clearOnPolicyChange(server: ProtectedServer): void {
    if (server === this.#latest) return;
    this.#latest = server;
    for (const cached of this.#verified.values()) cached.auth = undefined;
  }

  #authContextFor(cached: CachedToken, server: ProtectedServer | Refusal): AuthContext | Refusal {
    if (server instanceof Refusal) return server;
    if (!this.#state.keyIds.has(cached.kid)) return new Refusal("unknown_key");
    if (this.#state.revoked.covers(cached.revocationKeys)) return new Refusal("token_revoked");
    if (cached.auth?.server === server) return cached.auth;

    this.#clearOnPolicyChange(server);
    const { claims } = cached;
    if (claims.iss !== server.issuer) return new Refusal("wrong_issuer");
    const resource = server.resourceFor(claims.aud);
    if (!resource) return new Refusal("wrong_audience");
    const caller = Object.assign(cached.caller, { params: resource.params });
    if (server.document.requireDPoP && !claims.cnf) return new Refusal("token_not_bound");
    const access = server.policy.accessOf(caller);
    if (decide(access).outcome !== "allow") return new Refusal("no_effective_scope");
    const ticket =
      server.document.delegates && caller.person ? createReferenceToken("ticket", this.#state.sealKey, claims.jti) : "";
    cached.auth = {
      server,
      resource,
      caller,
      access,
      identityHeaders: identityHeadersOf(caller, access, ticket),
    };
    return cached.auth;
  }
}
