import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Admission, Bearer } from "../authn/authenticator.ts";
import type { Call } from "../mcp/request/call.ts";
import { ACCOUNT_INPUT } from "../mcp/request/capabilities.ts";
import { quote, Refusal } from "../platform/refusal.ts";
import type { HeldLoan, Loans } from "./credential-cache.ts";
import type { Links } from "./url-elicitation.ts";

const POLL_MS = 500;
const MAX_HELD = 256;

export interface Borrowing {
  bearer: Bearer;
  admission: Admission;
  call: Call;
  account: string | undefined;
  /** It throws once the call could not go on. */
  check(): void;
}

/** Finds the credential that a call is to carry. */
export class Accounts {
  readonly loans: Loans;
  readonly #links: Links;
  readonly #waitMs: number;
  #held = 0;

  constructor(loans: Loans, links: Links, waitMs: number) {
    this.loans = loans;
    this.#links = links;
    this.#waitMs = waitMs;
  }

  /** What reaches no data goes on without one, so that a client can connect, list its tools, and be told of the link. */
  borrow(borrowing: Borrowing): HeldLoan | undefined | Promise<HeldLoan | undefined> {
    const { bearer, admission, call, account } = borrowing;
    const { connector } = admission.server.document;
    if (!connector) return undefined;
    const isNeeded =
      account !== undefined || (!connector.isOptional && call.messages.some(({ targets }) => targets.length > 0));
    if (!admission.caller.person) {
      if (isNeeded) throw new Refusal("account_needs_person");
      return undefined;
    }
    const loan = this.loans.get(bearer, connector.digest, account);
    return loan instanceof Promise ? this.#await(borrowing, loan, isNeeded) : loan;
  }

  /** For a 401 of the server's. */
  rejected(bearer: Bearer, admission: Admission, call: Call, loan: HeldLoan | undefined): Refusal {
    if (!loan) return new Refusal(admission.caller.person ? "auth_server_unavailable" : "account_needs_person");
    if (!loan.credential) return this.#lackOf(admission, call, loan);
    this.loans.reject(bearer, loan);
    const name = admission.server.document.connector?.name;
    const url = linkFor(loan);
    const message = `The server refused the credential of your ${name} account. Try again, and if it goes on, link it again at ${url}`;
    return new Refusal("account_rejected", { message, data: { url } });
  }

  async #await(borrowing: Borrowing, asked: Promise<HeldLoan>, isNeeded: boolean): Promise<HeldLoan | undefined> {
    const { bearer, admission, call, account, check } = borrowing;
    const touchesData = call.messages.some(({ targets }) => targets.length > 0);
    let loan = await asked.catch((refusal) => (touchesData ? Promise.reject(refusal) : undefined));
    // Under `optional` too: one who has an account must not be taken for one who has none.
    if (!loan || loan.credential || !(isNeeded || (touchesData && loan.chosen))) return loan;
    // A client makes the call again as soon as it has opened the link, and gives up after a few rounds.
    const deadline = performance.now() + (call.messages[0]?.isLinking && this.#held < MAX_HELD ? this.#waitMs : 0);
    this.#held++;
    try {
      while (!loan.credential && performance.now() < deadline) {
        await sleep(POLL_MS);
        check();
        loan = await this.loans.get(bearer, loan.digest, account);
      }
    } finally {
      this.#held--;
    }
    if (!loan.credential) throw this.#lackOf(admission, call, loan, account);
    return loan;
  }

  #lackOf({ server, caller }: Admission, { messages }: Call, loan: HeldLoan, wanted?: string): Refusal {
    const [{ accounts, chosen }, url] = [loan, linkFor(loan)];
    const { name, argument } = server.document.connector ?? {};
    const account = accounts.find(({ id }) => id === chosen);
    if (account?.works) return new Refusal("provider_unavailable");
    if (!account && wanted !== undefined && accounts.length > 0) {
      const labels = accounts.map(({ label }) => quote(label)).join(", ");
      return new Refusal("unknown_account", {
        message: `You have no ${name} account ${quote(wanted)}. The argument ${argument} may be ${labels}. To link another, open ${url}`,
        data: { url },
      });
    }
    const what = account
      ? `Your ${name} account ${quote(account.label)} no longer works. Link it again`
      : `This needs your ${name} account. Link it`;
    const link = { key: ACCOUNT_INPUT, id: randomUUID(), url, text: `${what} at ${url} and then make the call again.` };
    return new Refusal("account_required", this.#links.detailsFor(caller, messages[0], link));
  }
}

function linkFor({ linkUrl, chosen }: HeldLoan): string {
  return chosen ? `${linkUrl}&replaces=${chosen}` : linkUrl;
}
