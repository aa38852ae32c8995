import { compilePattern, messageOf } from "@scopeward/core";
import type { TrustedIssuerSpec } from "@scopeward/crds";
import type { FastifyRequest } from "fastify";
import type { JWTPayload, JWTVerifyOptions } from "jose";
import { OAuthError } from "../../platform/errors.ts";
import type { ServiceAccountReviewer } from "../../platform/kubernetes/token-review.ts";
import { addressOf } from "../../platform/limits/address.ts";
import type { ReplayCache } from "../../platform/redis/replay-cache.ts";
import { claimIn } from "../people/providers/claims.ts";
import type { Client } from "./client.ts";
import { assertionSubjectOf } from "./credentials.ts";
import type { JwksCache, KeySource } from "./jwks-cache.ts";

export const ASSERTION_ALGORITHMS = ["RS256", "PS256", "ES256", "ES384", "EdDSA", "Ed25519"];
export const LEEWAY_SECONDS = 30;

const MAX_LIFETIME_SECONDS = 3600;
const PATHS = ["", "/token", "/revoke", "/introspect", "/device_authorization", "/v1/delegations"];

export type AssertionSigner = Pick<Client, "clientId" | "keys" | "trustedIssuer">;

/**
 * Verifies a `client_assertion` (RFC 7523 §2.2). An assertion that the client signs (`private_key_jwt`) works only
 * once, to prevent replay. A token from Kubernetes or a trusted issuer works until it expires, because the client
 * cannot create a new one.
 */
export class ClientAssertionVerifier {
  readonly #issuer: string;
  readonly #keys: JwksCache;
  readonly #replayCache: ReplayCache;
  readonly #reviewToken: ServiceAccountReviewer;

  constructor(issuer: string, keys: JwksCache, replayCache: ReplayCache, reviewToken: ServiceAccountReviewer) {
    this.#issuer = issuer;
    this.#keys = keys;
    this.#replayCache = replayCache;
    this.#reviewToken = reviewToken;
  }

  verify(
    assertion: string,
    { clientId, keys, serviceAccount, trustedIssuer }: Client,
    request: FastifyRequest,
  ): Promise<void> {
    if (serviceAccount) return this.#verifyServiceAccountToken(assertion, serviceAccount, addressOf(request));
    if (trustedIssuer) return this.#verifyIssuerToken(assertion, trustedIssuer);
    return this.#verifyPrivateKeyJwt(assertion, clientId, keys ?? { keys: [] }, request);
  }

  /**
   * Whether the client or its trusted issuer signed the assertion. This makes no database query, and does not mark the
   * assertion as used.
   */
  hasValidSignature(
    assertion: string,
    { clientId, keys = { keys: [] }, trustedIssuer }: AssertionSigner,
  ): Promise<boolean> {
    const check = trustedIssuer
      ? this.#verifyIssuerToken(assertion, trustedIssuer)
      : this.#verifyJwt(assertion, keys, { issuer: clientId, subject: clientId });
    return check.then(
      () => true,
      () => false,
    );
  }

  async #verifyPrivateKeyJwt(
    assertion: string,
    clientId: string,
    keys: KeySource,
    request: FastifyRequest,
  ): Promise<void> {
    const expected = { issuer: clientId, subject: clientId, requiredClaims: ["exp", "jti"] };
    const { exp = 0, jti } = await this.#verifyJwt(assertion, keys, expected);
    const lifetime = exp - Date.now() / 1000;
    if (lifetime > MAX_LIFETIME_SECONDS + LEEWAY_SECONDS) throw invalidAssertion("it lasts more than an hour");
    const ttlMs = Math.ceil(lifetime + 2 * LEEWAY_SECONDS) * 1000;
    if (!(await this.#replayCache.isFirstUse(request, `assertion ${clientId} ${jti}`, ttlMs)))
      throw invalidAssertion("it has been used before");
  }

  /** Makes a TokenReview every time, because only the API server knows whether the token's pod still exists. */
  async #verifyServiceAccountToken(assertion: string, username: string, address: string): Promise<void> {
    const wrongAccount = invalidAssertion("it is not a token of this client's service account");
    if (assertionSubjectOf(assertion) !== username) throw wrongAccount;
    const review = await this.#reviewToken(assertion, this.#issuer, address);
    if ("refusal" in review)
      throw invalidAssertion(`it is not a live token for the audience ${this.#issuer}`, review.refusal);
    if (review.username !== username) throw wrongAccount;
  }

  async #verifyIssuerToken(
    assertion: string,
    { issuer, subject, claims, jwks, jwksUri }: TrustedIssuerSpec,
  ): Promise<void> {
    const payload = await this.#verifyJwt(assertion, jwks ?? jwksUri ?? { issuer }, {
      issuer,
      requiredClaims: ["exp"],
    });
    for (const [name, pattern] of [["sub", subject] as const, ...Object.entries(claims ?? {})]) {
      const values = [claimIn(payload, name)]
        .flat()
        .filter((value) => value !== undefined && typeof value !== "object");
      if (!values.map(String).some(compilePattern(pattern)))
        throw invalidAssertion(`its claim ${name} is not what this client requires`);
    }
  }

  async #verifyJwt(assertion: string, keys: KeySource, expected: JWTVerifyOptions): Promise<JWTPayload> {
    const audience = PATHS.map((path) => this.#issuer + path);
    const options = { ...expected, audience, algorithms: ASSERTION_ALGORITHMS, clockTolerance: LEEWAY_SECONDS };
    const payload = await this.#keys.verify(assertion, keys, options).catch((error) => {
      throw error instanceof OAuthError ? error : invalidAssertion(messageOf(error));
    });
    // Reject extra audiences: another server in `aud` could replay the assertion here.
    if ([payload.aud].flat().some((one) => !audience.includes(one ?? "")))
      throw invalidAssertion("it has another audience too");
    return payload;
  }
}

function invalidAssertion(reason: string, cause?: string): OAuthError {
  return new OAuthError("invalid_client", `The client_assertion is refused: ${reason}.`, { cause });
}
