import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { FEED_AUDIENCE, messageOf, type Service, StartupError } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import { Pool } from "undici";
import * as z from "zod";
import type { SidecarIdentity } from "../feed/routes.ts";
import { OAuthError } from "../oauth/errors.ts";

export interface KubernetesAccess {
  url: string;
  caFile: string;
  tokenFile: string;
}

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

export type Verdict = { username: string; podUid?: string; podName?: string } | { refusal: string | undefined };

/** Says whose a token is, if it is a live one for the audience. It throws if it cannot tell. */
export type ServiceAccountReviewer = (token: string, audience: string) => Promise<Verdict>;

const TIMEOUT_MS = 5000;
const REMEMBER_MS = 60_000;

/** Asks the API server whose a projected service-account token is. */
export class TokenReviewer implements Service {
  readonly #tokenFile: string;
  readonly #pool: Pool;
  readonly #known = new LRUCache<string, SidecarIdentity>({ max: 10_000, ttl: REMEMBER_MS });

  constructor({ url, caFile, tokenFile }: KubernetesAccess) {
    let ca: Buffer;
    try {
      ca = readFileSync(caFile);
    } catch (error) {
      throw new StartupError(`SCOPEWARD_KUBERNETES_CA_FILE cannot be read: ${messageOf(error)}`);
    }
    this.#tokenFile = tokenFile;
    this.#pool = new Pool(url, { connections: 16, allowH2: false, connect: { ca } });
  }

  async identifySidecar(token: string): Promise<SidecarIdentity> {
    const key = hash("sha256", token, "base64");
    const known = this.#known.get(key);
    if (known) return known;

    const verdict = await this.review(token, FEED_AUDIENCE);
    if ("refusal" in verdict)
      throw new OAuthError("invalid_token", `The token is not a live one for the audience ${FEED_AUDIENCE}.`, {
        cause: verdict.refusal,
      });
    const { username, podUid, podName } = verdict;
    const namespace = /^system:serviceaccount:([^:]+):/.exec(username)?.[1];
    if (!namespace || !podUid)
      throw new OAuthError("invalid_token", "The token must be a service account's, bound to a pod.");
    const identity = { namespace, podUid, podName };
    this.#known.set(key, identity);
    return identity;
  }

  async review(token: string, audience: string): Promise<Verdict> {
    // The kubelet replaces this file from time to time, so it is read for each review.
    const ownToken = (await readFile(this.#tokenFile, "utf8")).trim();
    const { statusCode, body } = await this.#pool.request({
      method: "POST",
      path: "/apis/authentication.k8s.io/v1/tokenreviews",
      headers: { authorization: `Bearer ${ownToken}`, "content-type": "application/json" },
      body: JSON.stringify({
        apiVersion: "authentication.k8s.io/v1",
        kind: "TokenReview",
        spec: { token, audiences: [audience] },
      }),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const text = await body.text();
    if (statusCode !== 201)
      throw new Error(`the API server answered a TokenReview with ${statusCode}: ${text.slice(0, 300)}`);
    const { authenticated, audiences, user, error } = review.parse(JSON.parse(text)).status;
    // An authenticator that knows nothing of audiences says yes without naming ours.
    if (!authenticated || !audiences?.includes(audience)) return { refusal: error };
    const ofPod = (what: string): string | undefined => user?.extra?.[`authentication.kubernetes.io/pod-${what}`]?.[0];
    return { username: user?.username ?? "", podUid: ofPod("uid"), podName: ofPod("name") };
  }

  stop(): Promise<void> {
    return this.#pool.destroy();
  }
}
