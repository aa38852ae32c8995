import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { AuthContext, CachedToken } from "../authn/authenticator.ts";
import type { Call } from "../mcp/request/call.ts";
import { ACCOUNT_INPUT } from "../mcp/request/capabilities.ts";
import { quote, Refusal } from "../platform/refusal.ts";
import type { CachedCredential, CredentialCache } from "./credential-cache.ts";
import type { UrlElicitation } from "./url-elicitation.ts";

const POLL_MS = 500;
const MAX_HELD = 256;

export interface CredentialLookup {
  token: CachedToken;
  auth: AuthContext;
  call: Call;
  account: string | undefined;
  /** It throws once the call could not go on. */
  check(): void;
}

/** Finds the credential that a call is to carry. */
export class Accounts {
  readonly cache: CredentialCache;
  readonly #elicitation: UrlElicitation;
  readonly #waitMs: number;
  #held = 0;

  constructor(credentials: CredentialCache, elicitation: UrlElicitation, waitMs: number) {
    this.cache = credentials;
    this.#elicitation = elicitation;
    this.#waitMs = waitMs;
  }

  /** What reaches no data goes on without one, so that a client can connect, list its tools, and be told of the link. */
  findCredential(borrowing: CredentialLookup): CachedCredential | undefined | Promise<CachedCredential | undefined> {
    const { token, auth, call, account } = borrowing;
    const { connector } = auth.server.document;
    if (!connector) return undefined;
    const isNeeded =
      account !== undefined || (!connector.isOptional && call.messages.some(({ targets }) => targets.length > 0));
    if (!auth.caller.person) {
      if (isNeeded) throw new Refusal("account_needs_person");
      return undefined;
    }
    const linked = this.cache.get(token, connector.digest, account);
    return linked instanceof Promise ? this.#await(borrowing, linked, isNeeded) : linked;
  }

  /** For a 401 of the server's. */
  rejected(token: CachedToken, auth: AuthContext, call: Call, linked: CachedCredential | undefined): Refusal {
    if (!linked) return new Refusal(auth.caller.person ? "auth_server_unavailable" : "account_needs_person");
    if (!linked.credential) return this.#lackOf(auth, call, linked);
    this.cache.reject(token, linked);
    const name = auth.server.document.connector?.name;
    const url = linkFor(linked);
    const message = `The server refused the credential of your ${name} account. Try again, and if it goes on, link it again at ${url}`;
    return new Refusal("account_rejected", { message, data: { url } });
  }

  async #await(
    borrowing: CredentialLookup,
    asked: Promise<CachedCredential>,
    isNeeded: boolean,
  ): Promise<CachedCredential | undefined> {
    const { token, auth, call, account, check } = borrowing;
    const touchesData = call.messages.some(({ targets }) => targets.length > 0);
    let linked = await asked.catch((refusal) => (touchesData ? Promise.reject(refusal) : undefined));
    // Under `optional` too: one who has an account must not be taken for one who has none.
    if (!linked || linked.credential || !(isNeeded || (touchesData && linked.chosen))) return linked;
    // A client makes the call again as soon as it has opened the link, and gives up after a few rounds.
    const deadline = performance.now() + (call.messages[0]?.isLinking && this.#held < MAX_HELD ? this.#waitMs : 0);
    this.#held++;
    try {
      while (!linked.credential && performance.now() < deadline) {
        await sleep(POLL_MS);
        check();
        linked = await this.cache.get(token, linked.digest, account);
      }
    } finally {
      this.#held--;
    }
    if (!linked.credential) throw this.#lackOf(auth, call, linked, account);
    return linked;
  }

  #lackOf({ server, caller }: AuthContext, { messages }: Call, linked: CachedCredential, wanted?: string): Refusal {
    const [{ accounts, chosen }, url] = [linked, linkFor(linked)];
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
    return new Refusal("account_required", this.#elicitation.detailsFor(caller, messages[0], link));
  }
}

function linkFor({ linkUrl, chosen }: CachedCredential): string {
  return chosen ? `${linkUrl}&replaces=${chosen}` : linkUrl;
}
