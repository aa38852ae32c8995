import { digestOfToken, hasValidTag, messageOf, type VerifiedToken } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { FeedClient } from "../control-plane/client.ts";
import type { FeedState } from "../control-plane/state.ts";
import { Refusal } from "../platform/refusal.ts";

/** Asks the auth server what an opaque token stands for. The gate keeps a good answer. */
export class OpaqueTokens {
  readonly #state: FeedState;
  readonly #feed: FeedClient;
  readonly #asking = new Map<string, Promise<VerifiedToken | Refusal>>();
  /** Some clients send a dead token for ever. */
  readonly #dead = new LRUCache<string, true>({ max: 1000 });

  constructor(state: FeedState, feed: FeedClient) {
    this.#state = state;
    this.#feed = feed;
  }

  async resolve(token: string): Promise<VerifiedToken | Refusal> {
    const digest = digestOfToken(token);
    if (!hasValidTag("opaque", this.#state.sealKey, token) || this.#dead.has(digest))
      return new Refusal("unknown_token");
    const answer = this.#asking.get(digest) ?? this.#ask(digest).finally(() => this.#asking.delete(digest));
    this.#asking.set(digest, answer);
    return answer;
  }

  async #ask(digest: string): Promise<VerifiedToken | Refusal> {
    try {
      const token = await this.#feed.resolveToken(digest);
      if (!token) this.#dead.set(digest, true);
      return token ?? new Refusal("unknown_token");
    } catch (error) {
      return new Refusal("auth_server_unavailable", { cause: messageOf(error) });
    }
  }
}
