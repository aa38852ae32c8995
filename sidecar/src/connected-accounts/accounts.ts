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
const HANDSHAKES: unknown[] = ["initialize", "server/discover"];

export interface CredentialLookup {
  token: CachedToken;
  auth: AuthContext;
  call: Call;
  account: string | undefined;
  /** Throws if the call can no longer proceed. */
  check(): void;
}

/** Finds the third-party credential to send with a call. */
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

  /**
   * A call that reaches no data proceeds without a credential, so that a client can connect, list tools, and learn how
   * to link an account.
   */
  findCredential(lookup: CredentialLookup): CachedCredential | undefined | Promise<CachedCredential | undefined> {
    const { token, auth, call, account } = lookup;
    const { connector } = auth.server.document;
    if (!connector) return undefined;
    const isNeeded =
      account !== undefined || (!connector.isOptional && call.messages.some(({ targets }) => targets.length > 0));
    if (!auth.caller.person) {
      if (isNeeded) throw new Refusal("account_needs_person");
      return undefined;
    }
    const linked = this.cache.get(token, connector.digest, account);
    return linked instanceof Promise ? this.#await(lookup, linked, isNeeded) : linked;
  }

  /** Handles a 401 from the MCP server: marks the credential for refresh, and returns the refusal for the caller. */
  rejected(token: CachedToken, auth: AuthContext, call: Call, linked: CachedCredential | undefined): Refusal {
    if (!linked) return new Refusal(auth.caller.person ? "auth_server_unavailable" : "account_needs_person");
    if (!linked.credential) return this.#missingCredentialRefusal(auth, call, linked);
    this.cache.reject(token, linked);
    const name = auth.server.document.connector?.name;
    const url = linkFor(linked);
    const message = `The server refused the credential of your ${name} account. Try again, and if it still fails, link the account again at ${url}`;
    return new Refusal("account_rejected", { message, data: { url } });
  }

  async #await(
    lookup: CredentialLookup,
    fetching: Promise<CachedCredential>,
    isNeeded: boolean,
  ): Promise<CachedCredential | undefined> {
    const { token, auth, call, account, check } = lookup;
    const touchesData = call.messages.some(({ targets }) => targets.length > 0);
    let linked = await fetching.catch((refusal) => (touchesData ? Promise.reject(refusal) : undefined));
    // Even with `optional`, a person whose linked account has no credential must not be treated as one with no account.
    if (!linked || linked.credential || !(isNeeded || (touchesData && linked.chosen))) return linked;
    // Wait for the link to complete. A client retries as soon as it has opened the URL, and gives up after a few
    // rounds.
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
    if (!linked.credential) throw this.#missingCredentialRefusal(auth, call, linked, account);
    return linked;
  }

  #missingCredentialRefusal(
    { server, caller }: AuthContext,
    { messages }: Call,
    linked: CachedCredential,
    wanted?: string,
  ): Refusal {
    const { accounts, chosen } = linked;
    const url = linkFor(linked);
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
    const retry = HANDSHAKES.includes(messages[0]?.name) ? "connect" : "make the call";
    const link = { key: ACCOUNT_INPUT, id: randomUUID(), url, text: `${what} at ${url} and then ${retry} again.` };
    return new Refusal("account_required", this.#elicitation.detailsFor(caller, messages[0], link));
  }
}

export function linkFor({ linkUrl, chosen }: CachedCredential): string {
  return chosen ? `${linkUrl}&replaces=${chosen}` : linkUrl;
}
