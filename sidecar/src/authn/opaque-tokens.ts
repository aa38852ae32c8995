import { digestOfToken, hasValidTag, messageOf, type VerifiedToken } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { FeedClient } from "../control-plane/client.ts";
import type { FeedState } from "../control-plane/state.ts";
import { Refusal } from "../platform/refusal.ts";

/** Resolves an opaque token to its claims at the auth server. The Authenticator caches a successful result. */
export class OpaqueTokens {
  readonly #state: FeedState;
  readonly #feed: FeedClient;
  readonly #inProgress = new Map<string, Promise<VerifiedToken | Refusal>>();
  /** A negative cache: some clients retry an invalid token forever. */
  readonly #invalid = new LRUCache<string, true>({ max: 1000 });

  constructor(state: FeedState, feed: FeedClient) {
    this.#state = state;
    this.#feed = feed;
  }

  async resolve(token: string): Promise<VerifiedToken | Refusal> {
    const digest = digestOfToken(token);
    if (!hasValidTag("opaque", this.#state.sealKey, token) || this.#invalid.has(digest))
      return new Refusal("unknown_token");
    const answer = this.#inProgress.get(digest) ?? this.#lookUp(digest).finally(() => this.#inProgress.delete(digest));
    this.#inProgress.set(digest, answer);
    return answer;
  }

  async #lookUp(digest: string): Promise<VerifiedToken | Refusal> {
    try {
      const token = await this.#feed.resolveToken(digest);
      if (!token) this.#invalid.set(digest, true);
      return token ?? new Refusal("unknown_token");
    } catch (error) {
      return new Refusal("auth_server_unavailable", { cause: messageOf(error) });
    }
  }
}
