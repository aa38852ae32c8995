import { hash } from "node:crypto";
import { FEED_AUDIENCE, type Logger, type Service } from "@scopeward/core";
import { decodeJwt, type JWTPayload } from "jose";
import { LRUCache } from "lru-cache";
import * as z from "zod";
import { OAuthError } from "../errors.ts";
import { type Attempt, FailureBudget } from "../limits/failure-budget.ts";
import { ApiClient, type KubernetesAccess } from "./api-client.ts";
import { ClusterKeys } from "./cluster-keys.ts";

const review = z.object({
  status: z.object({
    authenticated: z.boolean().optional(),
    audiences: z.array(z.string()).optional(),
    error: z.string().optional(),
    user: z
      .object({ username: z.string().optional(), extra: z.record(z.string(), z.array(z.string())).optional() })
      .optional(),
  }),
});

export type TokenReviewResult =
  { username: string; podUid?: string; podName?: string } | { refusal: string | undefined };

/** Identifies a token's service account, if the token is valid for the audience. Throws if it cannot be checked. */
export type ServiceAccountReviewer = (token: string, audience: string, address: string) => Promise<TokenReviewResult>;

const CACHE_TTL_MS = 60_000;
const REFUSAL_CACHE_TTL_MS = 5000;
/** The same leeway as the API server's. */
const LEEWAY_SECONDS = 60;
const MAX_TOKEN_LENGTH = 16 * 1024;
const FAILURES = { burst: 20, perSecond: 1 / 3, queue: 0, what: "refused service-account tokens" };

/**
 * Authenticates projected service-account tokens with TokenReview. Only the API server can accept a token. The local
 * checks decide whether to ask it, and which failure budget a refusal counts against.
 */
export class TokenReviewer implements Service {
  readonly #api: ApiClient;
  /** A separate pool for tokens whose signature is not verified, so that forged tokens never delay a real one. */
  readonly #apiForUnverified: ApiClient;
  readonly #keys: ClusterKeys;
  readonly #sidecars = new LRUCache<string, TokenReviewResult>({ max: 10_000, ttl: CACHE_TTL_MS });
  readonly #onceAccepted = new LRUCache<string, true>({ max: 10_000 });
  readonly #refusals = new LRUCache<string, TokenReviewResult>({ max: 10_000, ttl: REFUSAL_CACHE_TTL_MS });
  readonly #inProgress = new Map<string, Promise<TokenReviewResult>>();
  readonly #failuresByPod = new FailureBudget(FAILURES);
  readonly #failuresByAddress = new FailureBudget(FAILURES);
  /**
   * The public listener and the feed have different audiences, so a flood at one does not use up the other's budget.
   */
  readonly #failuresByAudience = new FailureBudget({ ...FAILURES, burst: 100, perSecond: 5 });

  constructor(access: KubernetesAccess, log: Logger) {
    this.#api = new ApiClient(access, 16);
    this.#apiForUnverified = new ApiClient(access, 8);
    this.#keys = new ClusterKeys(this.#api, log);
  }

  async identifySidecar(token: string, address: string): Promise<SidecarIdentity> {
    const key = hash("sha256", token, "base64");
    const known = this.#sidecars.get(key);
    const result = known ?? (await this.review(token, FEED_AUDIENCE, address));
    if ("refusal" in result)
      throw new OAuthError("invalid_token", `The token is not valid for the audience ${FEED_AUDIENCE}.`, {
        cause: result.refusal,
      });
    if (!known) this.#sidecars.set(key, result);
    const { username, podUid, podName } = result;
    const namespace = /^system:serviceaccount:([^:]+):/.exec(username)?.[1];
    if (!namespace || !podUid)
      throw new OAuthError("invalid_token", "The token must be a service-account token that is bound to a pod.");
    return { namespace, podUid, podName };
  }

  async review(token: string, audience: string, address: string): Promise<TokenReviewResult> {
    const claims = claimsOf(token);
    if (!claims) return { refusal: "it is not a JWT" };
    const audiences = [claims.aud ?? []].flat();
    if (!audiences.includes(audience))
      return { refusal: `the list of token audiences ${JSON.stringify(audiences)} is invalid here` };
    if (typeof claims.exp !== "number" || claims.exp + LEEWAY_SECONDS < Date.now() / 1000)
      return { refusal: "it has expired" };

    const key = hash("sha256", `${audience} ${token}`, "base64");
    const earlier = this.#refusals.get(key) ?? this.#inProgress.get(key);
    if (earlier) return earlier;
    const reviewing = this.#reviewWithinBudget(key, { token, audience, claims, address });
    this.#inProgress.set(key, reviewing);
    const result = await reviewing.finally(() => this.#inProgress.delete(key));
    if ("refusal" in result) this.#refusals.set(key, result);
    else this.#onceAccepted.set(key, true);
    return result;
  }

  async stop(): Promise<void> {
    await Promise.all([this.#api.stop(), this.#apiForUnverified.stop()]);
  }

  /** A token that the cluster has signed is charged to its own pod, so a flood from the same address does not affect it. */
  async #reviewWithinBudget(
    key: string,
    { token, audience, claims, address }: PresentedToken,
  ): Promise<TokenReviewResult> {
    if (this.#onceAccepted.has(key) || (await this.#keys.haveSigned(token))) {
      return this.#failuresByPod.attempt(`${claims.sub} ${Object(claims["kubernetes.io"]).pod?.uid}`, {
        run: () => askApiServer(this.#api, token, audience),
        isFailure: ({ value }) => value !== undefined && "refusal" in value,
      });
    }
    const isFailure: Attempt<TokenReviewResult>["isFailure"] = ({ value }) => value === undefined || "refusal" in value;
    const run = (): Promise<TokenReviewResult> => askApiServer(this.#apiForUnverified, token, audience);
    return this.#failuresByAddress.attempt(address, {
      run: () => this.#failuresByAudience.attempt(audience, { run, isFailure }),
      isFailure,
    });
  }
}

interface PresentedToken {
  token: string;
  audience: string;
  claims: JWTPayload;
  address: string;
}

function claimsOf(token: string): JWTPayload | undefined {
  try {
    return token.length <= MAX_TOKEN_LENGTH ? decodeJwt(token) : undefined;
  } catch {
    return undefined;
  }
}

async function askApiServer(api: ApiClient, token: string, audience: string): Promise<TokenReviewResult> {
  const answer = await api.json("a TokenReview", "/apis/authentication.k8s.io/v1/tokenreviews", {
    apiVersion: "authentication.k8s.io/v1",
    kind: "TokenReview",
    spec: { token, audiences: [audience] },
  });
  const { authenticated, audiences, user, error } = review.parse(answer).status;
  // An authenticator that does not support audiences accepts the token without listing ours.
  if (!authenticated || !audiences?.includes(audience)) return { refusal: error };
  const ofPod = (what: string): string | undefined => user?.extra?.[`authentication.kubernetes.io/pod-${what}`]?.[0];
  return { username: user?.username ?? "", podUid: ofPod("uid"), podName: ofPod("name") };
}

export interface SidecarIdentity {
  namespace: string;
  podUid: string;
  podName?: string;
}
