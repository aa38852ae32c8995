import { type CredentialResponse, FailureLogger, type Logger, messageOf } from "@scopeward/core";
import type { CachedToken } from "../authn/authenticator.ts";
import { type FeedClient, Forbidden } from "../control-plane/client.ts";
import type { FeedState } from "../control-plane/state.ts";
import { Refusal } from "../platform/refusal.ts";

/** After the auth server has failed to answer, a credential that has not expired is used for so long without asking. */
const PAUSE_MS = 2000;
const TRIES = 3;

export interface CachedCredential extends CredentialResponse {
  /** Of the connector that it was lent under. */
  digest: string;
  freshUntil: number;
  validUntil: number;
}

interface Slot {
  linked?: CachedCredential;
  asking?: Promise<CachedCredential>;
  rejected?: string;
}

/** The credentials that the auth server has lent. Each is kept in memory, with the token that it was lent for. */
export class CredentialCache {
  readonly #feed: FeedClient;
  readonly #state: FeedState;
  readonly #failures: FailureLogger;
  readonly #slots = new WeakMap<CachedToken, Map<string, Slot>>();

  constructor(feed: FeedClient, state: FeedState, log: Logger) {
    this.#feed = feed;
    this.#state = state;
    this.#failures = new FailureLogger(log, "Borrowing credentials from the auth server");
  }

  /** Whether nothing has changed since it was lent. */
  isCurrent({ accounts, digest }: CachedCredential): boolean {
    const { server, revoked } = this.#state;
    return (
      !(server instanceof Refusal) &&
      server.document.connector?.digest === digest &&
      !accounts.some(({ edition }) => revoked.has(edition))
    );
  }

  /** A promise only where it must ask. An answer with no credential is never kept, so a new link counts at once. */
  get(token: CachedToken, digest: string, account = ""): CachedCredential | Promise<CachedCredential> {
    const slots = this.#slots.get(token) ?? new Map<string, Slot>();
    const slot = slots.get(account) ?? {};
    if (slot.linked && performance.now() < slot.linked.freshUntil && this.isCurrent(slot.linked)) return slot.linked;
    this.#slots.set(token, slots.set(account, slot));
    slot.asking ??= this.#ask(token, digest, account, slot).finally(() => {
      slot.asking = undefined;
      if (!slot.linked) slots.delete(account);
    });
    // No call waits for an auth server that has just failed to answer.
    if (!this.#failures.isFailing || !this.#isUsable(slot.linked)) return slot.asking;
    slot.asking.catch(() => undefined);
    return slot.linked;
  }

  #isUsable(linked: CachedCredential | undefined): linked is CachedCredential {
    return linked !== undefined && performance.now() < linked.validUntil && this.isCurrent(linked);
  }

  /** The server answered 401 to it, so the next call has it refreshed. */
  reject(token: CachedToken, linked: CachedCredential): void {
    for (const slot of this.#slots.get(token)?.values() ?? []) {
      if (slot.linked !== linked) continue;
      linked.freshUntil = 0;
      slot.rejected = linked.accounts.find(({ id }) => id === linked.chosen)?.edition;
    }
  }

  async #ask({ text: token }: CachedToken, digest: string, account: string, slot: Slot): Promise<CachedCredential> {
    try {
      for (let tries = 1; ; tries++) {
        const answer = await this.#feed.fetchCredential({
          token,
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
