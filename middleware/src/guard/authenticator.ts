import {
  type AccessTokenClaims,
  audienceOf,
  DpopProofRejected,
  DpopReplayCache,
  TokenRejected,
  verifyAccessToken,
  verifyDpopJwt,
} from "@scopeward/core/tokens";
import { IssuerKeys, IssuerUnavailable } from "./issuer-keys.ts";
import type { GuardRequest, Target } from "./messages.ts";
import type { Settings } from "./options.ts";
import { Refusal } from "./refusal.ts";

const CREDENTIALS = /^(bearer|dpop) +(.*)$/i;

export interface Credential {
  token: string;
  claims: AccessTokenClaims;
}

/** Verifies a request's access token and, if the token is bound to a key, its DPoP proof. */
export class Authenticator {
  readonly #settings: Settings;
  readonly #keys: IssuerKeys;
  readonly #proofs = new DpopReplayCache();

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#keys = new IssuerKeys(settings.issuer);
  }

  /** Throws a `Refusal`. */
  async authenticate(request: GuardRequest, { path, query }: Target): Promise<Credential> {
    if (query.has("access_token")) throw new Refusal("token_in_query");
    const [, scheme = "", token] = CREDENTIALS.exec(request.header("authorization") ?? "") ?? [];
    if (!token) throw new Refusal("missing_token");
    const claims = await this.#verifyToken(token);
    const isDpop = scheme.toLowerCase() === "dpop";
    if (claims.cnf) {
      if (!isDpop) throw new Refusal("dpop_required");
      await this.#verifyProof(request, path, { token, claims });
    } else if (isDpop || this.#settings.requireDPoP) throw new Refusal("token_not_bound");
    return { token, claims };
  }

  async #verifyToken(token: string): Promise<AccessTokenClaims> {
    const { issuer, audience } = this.#settings;
    try {
      return (await verifyAccessToken(token, { keys: this.#keys.find, issuer, audience })).claims;
    } catch (error) {
      if (!(error instanceof TokenRejected)) throw error;
      // A 401 would make the client discard a token that may be good.
      throw new Refusal(error.cause instanceof IssuerUnavailable ? "auth_server_unavailable" : error.reason);
    }
  }

  async #verifyProof({ method, header }: GuardRequest, path: string, { token, claims }: Credential): Promise<void> {
    const text = header("dpop");
    if (text === undefined) throw new Refusal("dpop_required");
    // The origin is the configured one, because the caller chooses the Host header.
    const requested = `${new URL(this.#settings.audience).origin}/${path.slice(1)}`;
    const url = audienceOf(requested) ?? requested;
    const proof = await verifyDpopJwt(text, { method, url, accessToken: token }).catch((error) => {
      if (!(error instanceof DpopProofRejected)) throw error;
      throw new Refusal("invalid_dpop_proof", { message: `The DPoP proof is refused: ${error.message}.` });
    });
    if (proof.jkt !== claims.cnf?.jkt) throw new Refusal("dpop_wrong_key");
    if (!this.#proofs.isFirstUse(proof)) throw new Refusal("dpop_replayed");
  }
}
