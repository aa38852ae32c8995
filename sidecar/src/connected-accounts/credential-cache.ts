import { type CredentialResponse, FailureLogger, type Logger, messageOf } from "@scopeward/core";
import type { CachedToken } from "../authn/authenticator.ts";
import { type FeedClient, Forbidden } from "../control-plane/client.ts";
import type { FeedState } from "../control-plane/state.ts";
import { Refusal } from "../platform/refusal.ts";

/** After the auth server fails to answer, an unexpired credential is used for this long without asking again. */
const PAUSE_MS = 2000;
const TRIES = 3;

export interface CachedCredential extends CredentialResponse {
  /** The digest of the connector that it was fetched for. */
  digest: string;
  freshUntil: number;
  validUntil: number;
}

interface Slot {
  linked?: CachedCredential;
  fetching?: Promise<CachedCredential>;
  rejected?: string;
}

/** Caches third-party credentials in memory, separately for each access token, connector digest and account. */
export class CredentialCache {
  readonly #feed: FeedClient;
  readonly #state: FeedState;
  readonly #failures: FailureLogger;
  readonly #slots = new WeakMap<CachedToken, Map<string, Slot>>();

  constructor(feed: FeedClient, state: FeedState, log: Logger) {
    this.#feed = feed;
    this.#state = state;
    this.#failures = new FailureLogger(log, "Fetching credentials from the auth server");
  }

  /** Whether the connector and the person's accounts are unchanged since the credential was fetched. */
  isCurrent({ accounts, digest }: CachedCredential): boolean {
    const { server, revoked } = this.#state;
    return (
      !(server instanceof Refusal) &&
      server.document.connector?.digest === digest &&
      !accounts.some(({ edition }) => revoked.has(edition))
    );
  }

  /**
   * Returns a promise only if it must ask the auth server. "No credential" is never cached, so a new link applies at
   * once.
   */
  get(token: CachedToken, digest: string, account = ""): CachedCredential | Promise<CachedCredential> {
    const slots = this.#slots.get(token) ?? new Map<string, Slot>();
    const key = `${digest} ${account}`;
    const slot = slots.get(key) ?? {};
    if (slot.linked && performance.now() < slot.linked.freshUntil && this.isCurrent(slot.linked)) return slot.linked;
    this.#slots.set(token, slots.set(key, slot));
    slot.fetching ??= this.#fetch(token, digest, account, slot).finally(() => {
      slot.fetching = undefined;
      if (!slot.linked) slots.delete(key);
    });
    // While the auth server is failing, use the cached credential and refresh it in the background.
    if (!this.#failures.isFailing || !this.#isUsable(slot.linked)) return slot.fetching;
    slot.fetching.catch(() => undefined);
    return slot.linked;
  }

  #isUsable(linked: CachedCredential | undefined): linked is CachedCredential {
    return linked !== undefined && performance.now() < linked.validUntil && this.isCurrent(linked);
  }

  /** Marks a credential that the MCP server answered with 401, so that the next call has it refreshed. */
  reject(token: CachedToken, linked: CachedCredential): void {
    for (const slot of this.#slots.get(token)?.values() ?? []) {
      if (slot.linked !== linked) continue;
      linked.freshUntil = 0;
      slot.rejected = linked.accounts.find(({ id }) => id === linked.chosen)?.edition;
    }
  }

  async #fetch({ text: token }: CachedToken, digest: string, account: string, slot: Slot): Promise<CachedCredential> {
    try {
      for (let tries = 1; ; tries++) {
        const answer = await this.#feed.fetchCredential({
          token,
          connectorDigest: digest,
          account: account || undefined,
          rejected: slot.rejected,
        });
        const { freshForMs = 0, validForMs = 0 } = answer.credential ?? {};
        const linked = {
          ...answer,
          digest,
          freshUntil: performance.now() + freshForMs,
          validUntil: performance.now() + validForMs,
        };
        this.#failures.recovered();
        if (!this.isCurrent(linked) && tries < TRIES) continue;
        Object.assign(slot, { linked: linked.credential && linked, rejected: undefined });
        return linked;
      }
    } catch (error) {
      if (error instanceof Forbidden) {
        slot.linked = undefined;
        throw new Refusal("account_withheld", { cause: error.message });
      }
      this.#failures.failed(error);
      const { linked } = slot;
      if (!this.#isUsable(linked)) throw new Refusal("auth_server_unavailable", { cause: messageOf(error) });
      linked.freshUntil = Math.min(performance.now() + PAUSE_MS, linked.validUntil);
      return linked;
    }
  }
}
