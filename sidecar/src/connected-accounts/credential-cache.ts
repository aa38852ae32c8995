import { type Loan, type Logger, messageOf, Outage } from "@scopeward/core";
import type { Bearer } from "../authn/authenticator.ts";
import { type FeedClient, Forbidden } from "../control-plane/client.ts";
import type { FeedState } from "../control-plane/state.ts";
import { Refusal } from "../platform/refusal.ts";

/** After the auth server has failed to answer, a credential that has not expired is used for so long without asking. */
const PAUSE_MS = 2000;
const TRIES = 3;

export interface HeldLoan extends Loan {
  /** Of the connector that it was lent under. */
  digest: string;
  freshUntil: number;
  validUntil: number;
}

interface Slot {
  loan?: HeldLoan;
  asking?: Promise<HeldLoan>;
  rejected?: string;
}

/** The credentials that the auth server has lent. Each is kept in memory, with the token that it was lent for. */
export class Loans {
  readonly #feed: FeedClient;
  readonly #state: FeedState;
  readonly #outage: Outage;
  readonly #slots = new WeakMap<Bearer, Map<string, Slot>>();

  constructor(feed: FeedClient, state: FeedState, log: Logger) {
    this.#feed = feed;
    this.#state = state;
    this.#outage = new Outage(log, "Borrowing credentials from the auth server");
  }

  /** Whether nothing has changed since it was lent. */
  stands({ accounts, digest }: HeldLoan): boolean {
    const { server, revoked } = this.#state;
    return (
      !(server instanceof Refusal) &&
      server.document.connector?.digest === digest &&
      !accounts.some(({ edition }) => revoked.has(edition))
    );
  }

  /** A promise only where it must ask. An answer with no credential is never kept, so a new link counts at once. */
  get(bearer: Bearer, digest: string, account = ""): HeldLoan | Promise<HeldLoan> {
    const slots = this.#slots.get(bearer) ?? new Map<string, Slot>();
    const slot = slots.get(account) ?? {};
    if (slot.loan && performance.now() < slot.loan.freshUntil && this.stands(slot.loan)) return slot.loan;
    this.#slots.set(bearer, slots.set(account, slot));
    slot.asking ??= this.#ask(bearer, digest, account, slot).finally(() => {
      slot.asking = undefined;
      if (!slot.loan) slots.delete(account);
    });
    // No call waits for an auth server that has just failed to answer.
    if (!this.#outage.ongoing || !this.#isUsable(slot.loan)) return slot.asking;
    slot.asking.catch(() => undefined);
    return slot.loan;
  }

  #isUsable(loan: HeldLoan | undefined): loan is HeldLoan {
    return loan !== undefined && performance.now() < loan.validUntil && this.stands(loan);
  }

  /** The server answered 401 to it, so the next call has it refreshed. */
  reject(bearer: Bearer, loan: HeldLoan): void {
    for (const slot of this.#slots.get(bearer)?.values() ?? []) {
      if (slot.loan !== loan) continue;
      loan.freshUntil = 0;
      slot.rejected = loan.accounts.find(({ id }) => id === loan.chosen)?.edition;
    }
  }

  async #ask({ token }: Bearer, digest: string, account: string, slot: Slot): Promise<HeldLoan> {
    try {
      for (let tries = 1; ; tries++) {
        const answer = await this.#feed.borrow({ token, account: account || undefined, rejected: slot.rejected });
        const { freshForMs = 0, validForMs = 0 } = answer.credential ?? {};
        const loan = {
          ...answer,
          digest,
          freshUntil: performance.now() + freshForMs,
          validUntil: performance.now() + validForMs,
        };
        this.#outage.recovered();
        if (!this.stands(loan) && tries < TRIES) continue;
        Object.assign(slot, { loan: loan.credential && loan, rejected: undefined });
        return loan;
      }
    } catch (error) {
      if (error instanceof Forbidden) {
        slot.loan = undefined;
        throw new Refusal("account_withheld", { cause: error.message });
      }
      this.#outage.failed(error);
      const { loan } = slot;
      if (!this.#isUsable(loan)) throw new Refusal("auth_server_unavailable", { cause: messageOf(error) });
      loan.freshUntil = Math.min(performance.now() + PAUSE_MS, loan.validUntil);
      return loan;
    }
  }
}
