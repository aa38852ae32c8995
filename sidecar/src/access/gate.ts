import {
  type Access,
  type Caller,
  callerOf,
  decide,
  type Revocable,
  revocableOf,
  TokenRejected,
  type VerifiedToken,
  verifyAccessToken,
} from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { ProtectedServer } from "../feed/protected-server.ts";
import type { FeedState } from "../feed/state.ts";
import { Refusal } from "../refusal.ts";
import { identityHeadersOf } from "./identity-headers.ts";

/** A token whose signature has been checked. All else about it can change, and is checked on every use. */
export interface Bearer extends VerifiedToken {
  caller: Caller;
  revocable: Revocable;
  /** What it had under the policy at its last use. */
  admission?: Admission;
}

export interface Admission {
  server: ProtectedServer;
  caller: Caller;
  access: Access;
  identityHeaders: string[];
}

const BEARER = /^bearer +(.*)$/i;
/** A revocation is kept for no longer past its token's expiry. */
const MAX_OVERTIME_SECONDS = 3600;
const CACHED_TOKENS = 10_000;
const CACHED_CHARACTERS = 4_000_000;

/** Decides whether a token is good here and now. */
export class Gate {
  readonly #state: FeedState;
  readonly #verified = new LRUCache<string, Bearer>({
    max: CACHED_TOKENS,
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_bearer, authorization) => authorization.length,
  });

  constructor(state: FeedState) {
    this.#state = state;
  }

  recall(authorization: string): Bearer | undefined {
    return this.#verified.get(authorization);
  }

  async verify(authorization: string, { issuer, audience }: ProtectedServer): Promise<Bearer | Refusal> {
    const token = BEARER.exec(authorization)?.[1];
    if (!token) return new Refusal("missing_token");
    try {
      const { claims, kid } = await verifyAccessToken(token, { keys: this.#state.keys, issuer, audience });
      const bearer = {
        claims,
        kid,
        caller: callerOf(claims),
        revocable: revocableOf(claims),
        admission: undefined,
      };
      this.#verified.set(authorization, bearer);
      return bearer;
    } catch (error) {
      if (error instanceof TokenRejected) return new Refusal(error.reason);
      throw error;
    }
  }

  /** For a new request, or a stream with no end of its own. */
  admit(bearer: Bearer): Admission | Refusal {
    if (bearer.claims.exp * 1000 <= Date.now()) return new Refusal("token_expired");
    return this.#judge(bearer, this.#state.current());
  }

  /**
   * For a call in progress. Cut at the expiry, its work would be done and its answer lost, so it has as long again as
   * its token had.
   */
  readmit(bearer: Bearer): Admission | Refusal {
    const { iat, exp } = bearer.claims;
    if (exp + Math.min(exp - iat, MAX_OVERTIME_SECONDS) <= Date.now() / 1000) return new Refusal("token_expired");
    return this.#judge(bearer, this.#state.server);
  }

  #judge(bearer: Bearer, server: ProtectedServer | Refusal): Admission | Refusal {
    if (server instanceof Refusal) return server;
    if (!this.#state.keyIds.has(bearer.kid)) return new Refusal("unknown_key");
    if (this.#state.revoked.covers(bearer.revocable)) return new Refusal("token_revoked");
    if (bearer.admission?.server === server) return bearer.admission;

    const { claims, caller } = bearer;
    if (claims.iss !== server.issuer) return new Refusal("wrong_issuer");
    if (claims.aud !== server.audience) return new Refusal("wrong_audience");
    const access = server.policy.accessOf(caller);
    if (decide(access).outcome !== "allow") return new Refusal("no_effective_scope");
    bearer.admission = { server, caller, access, identityHeaders: identityHeadersOf(caller, access) };
    return bearer.admission;
  }
}
