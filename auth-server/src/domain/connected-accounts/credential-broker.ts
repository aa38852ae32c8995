import { setTimeout as sleep } from "node:timers/promises";
import {
  type CredentialRequest,
  type CredentialResponse,
  callerOf,
  type Logger,
  MAX_CREDENTIAL_CACHE_MS,
  messageOf,
  revocationKeysOf,
} from "@scopeward/core";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import { withRetry } from "../../platform/database/retry.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { Metrics } from "../../platform/metrics.ts";
import { type Connector, effectiveScopesOn, type Resources } from "../tokens/resources.ts";
import { isRevoked } from "../tokens/revocations.ts";
import { readAccessToken, type TokenLookupDependencies } from "../tokens/token-lookup.ts";
import type { ConnectorClients } from "./connector-clients.ts";
import { RelinkRequired } from "./credential-source.ts";
import { AccountLease } from "./lease.ts";
import { type LinkUrlDependencies, linkUrlOf } from "./link-url.ts";
import { ProviderError } from "./oauth-client.ts";
import type { Credential } from "./provider-quirks.ts";
import {
  type Account,
  accountEventOf,
  accountsOf,
  CredentialDecryptionError,
  changeAccounts,
  credentialColumnsOf,
  decryptCredential,
  isAccountUsable,
} from "./store.ts";

const MAX_MARGIN_MS = 5 * 60_000;
/**
 * A rejected credential is refreshed only after this age. Otherwise a server that rejects all credentials would cause a
 * refresh on every call.
 */
const MIN_REFRESH_AGE_MS = 10_000;
const RETRY_DELAY_MS = 2000;
const REFRESH_WAIT_MS = 8000;
const POLL_MS = 40;

type AccountSnapshot = Account & { now: Date };

export interface CredentialBrokerDependencies extends LinkUrlDependencies, TokenLookupDependencies {
  resources: Resources;
  connectorClients: ConnectorClients;
  metrics: Metrics;
}

/**
 * The time until the credential expires, and until it is due for a refresh. It is due when a quarter of its lifetime is
 * left, or five minutes if that is less.
 */
function timesOf({ issued_at, expires_at, now }: AccountSnapshot): { validForMs: number; freshForMs: number } {
  if (!expires_at) return { validForMs: Infinity, freshForMs: Infinity };
  const validForMs = expires_at.getTime() - now.getTime();
  return {
    validForMs,
    freshForMs: validForMs - Math.min(MAX_MARGIN_MS, (expires_at.getTime() - issued_at.getTime()) / 4),
  };
}

/** Gives people's third-party credentials to sidecars, and refreshes them when they are due. */
export class CredentialBroker {
  readonly #deps: CredentialBrokerDependencies;
  readonly #log: Logger;
  readonly #refreshing = new Set<Promise<void>>();

  constructor(deps: CredentialBrokerDependencies, log: Logger) {
    this.#deps = deps;
    this.#log = log;
  }

  async getCredential(serverRef: string, podUid: string, request: CredentialRequest): Promise<CredentialResponse> {
    const { db, masterKey } = this.#deps;
    const { connector, subject } = await authorizeRequest(this.#deps, serverRef, podUid, request.token);
    requireSameConnector(connector, request.connectorDigest);
    const wanted = request.account?.toLowerCase();
    const deadline = performance.now() + REFRESH_WAIT_MS;
    for (;;) {
      const accounts = await accountsOf(db, { subject, server_ref: serverRef });
      const chosen = accounts.find(({ id, label, is_default }) =>
        wanted ? [id, label.toLowerCase()].includes(wanted) : is_default,
      );
      const answer = {
        accounts: accounts.map((one) => ({
          id: one.id,
          label: one.label,
          isDefault: one.is_default,
          works: isAccountUsable(one, connector),
          edition: one.edition,
        })),
        linkUrl: linkUrlOf(this.#deps, serverRef, subject),
        chosen: chosen?.id,
      };
      if (!chosen || !isAccountUsable(chosen, connector)) return answer;
      let credential: Credential | undefined;
      try {
        credential = decryptCredential(masterKey, chosen);
      } catch (error) {
        if (!(error instanceof CredentialDecryptionError)) throw error;
        // Offer the person the link URL. Leave the row unchanged, because another replica may have the key.
        this.#log.error(
          { server: serverRef, cause: error.message },
          "the credential of a connected account cannot be decrypted",
        );
        return {
          ...answer,
          accounts: answer.accounts.map((one) => ({ ...one, works: one.works && one.id !== chosen.id })),
        };
      }
      const { validForMs, freshForMs } = timesOf(chosen);
      const isRejected =
        request.rejected === chosen.edition && chosen.now.getTime() - chosen.issued_at.getTime() > MIN_REFRESH_AGE_MS;
      const isDue = credential?.refreshToken ? freshForMs <= 0 || isRejected : validForMs <= 0 || !credential;
      const isBackingOff = chosen.lease === null && chosen.leased_until !== null && chosen.leased_until > chosen.now;
      // A refresh may invalidate the old token, so return the old token only if the refresh has failed or is slow.
      if (isDue && !isBackingOff && performance.now() < deadline) {
        if (chosen.lease === null || (chosen.leased_until ?? 0) < chosen.now)
          this.#startRefresh(connector, chosen, isRejected || validForMs <= 0);
        await sleep(POLL_MS);
        continue;
      }
      if (!credential || validForMs <= 0) return answer;
      await db
        .updateTable("accounts")
        .set({ used_at: NOW })
        .where("id", "=", chosen.id)
        .where("used_at", "<", fromNow(-MAX_CREDENTIAL_CACHE_MS))
        .execute();
      const capped = (ms: number): number => Math.min(ms, validForMs, MAX_CREDENTIAL_CACHE_MS);
      const fresh = credential.refreshToken ? (isDue ? RETRY_DELAY_MS : freshForMs) : validForMs;
      return {
        ...answer,
        credential: {
          value: credential.value,
          freshForMs: capped(Math.min(fresh, MAX_CREDENTIAL_CACHE_MS / 2)),
          validForMs: capped(validForMs),
        },
      };
    }
  }

  /**
   * For shutdown, which must not lose a rotated refresh token. A refresh continues even after its request has ended.
   */
  async waitForRefreshes(): Promise<void> {
    await Promise.all(this.#refreshing);
  }

  #startRefresh(connector: Connector, account: Account, isExpiredOrRejected: boolean): void {
    const work: Promise<void> = this.#refresh(connector, account, isExpiredOrRejected)
      .catch((error) =>
        this.#log.error({ account: account.id, cause: messageOf(error) }, "a refresh could not be stored"),
      )
      .finally(() => this.#refreshing.delete(work));
    this.#refreshing.add(work);
  }

  async #refresh(connector: Connector, seen: Account, isExpiredOrRejected: boolean): Promise<void> {
    const { db, masterKey, connectorClients, metrics } = this.#deps;
    const lease = await AccountLease.acquire(db, seen);
    if (!lease) return;
    const { account } = lease;
    const { refreshToken, source } = decryptCredential(masterKey, account) ?? {};
    const outcome = refreshToken
      ? await connectorClients
          .refresh(connector, { refreshToken, source }, isExpiredOrRejected)
          .catch((error: Error) => error)
      : undefined;
    const logFields = { server: connector.serverRef, account: account.id };
    const isPermanent = outcome instanceof RelinkRequired || (outcome instanceof ProviderError && outcome.isPermanent);
    if (isPermanent) this.#log.info({ ...logFields, cause: outcome.message }, "an account must be linked again");
    else if (outcome instanceof Error) {
      this.#log.warn({ ...logFields, cause: messageOf(outcome) }, "a provider did not refresh an account");
      metrics.accountRefreshes.inc({ outcome: "failed" });
      await lease.release(db, RETRY_DELAY_MS);
      return;
    }
    const issued = outcome instanceof Error ? undefined : outcome;
    await withRetry(() =>
      changeAccounts(db, account, async (transaction, accounts) => {
        const isLinked = accounts.some(({ id }) => id === account.id);
        const change = issued
          ? credentialColumnsOf(masterKey, account, issued)
          : { sealed_credential: null, ...(isLinked && { state: "dead" as const }) };
        if (!(await lease.write(transaction, { ...change, lease: null, leased_until: null })) || issued || !isLinked)
          return;
        const reason = isPermanent ? outcome.code : "expired";
        await enqueueAuditEvents(transaction, accountEventOf("account.failed", account, { reason }));
      }),
    );
    metrics.accountRefreshes.inc({ outcome: issued ? "refreshed" : "dead" });
  }
}

/** A sidecar sends the credential to the URL in its own document, which may be older or newer than the one read here. */
function requireSameConnector({ digest, upstream, serverRef }: Connector, given: string | undefined): void {
  if (given === digest || (given === undefined && !upstream)) return;
  throw new OAuthError("access_denied", `This pod has another version of the connector or the URL of ${serverRef}.`);
}

/** Requires a pod of the server itself, and a person's access token that is currently valid for that server. */
async function authorizeRequest(
  deps: CredentialBrokerDependencies,
  serverRef: string,
  podUid: string,
  token: string,
): Promise<{ connector: Connector; subject: string }> {
  const { db, resources } = deps;
  const row = await db.selectFrom("connectors").select("pods").where("server_ref", "=", serverRef).executeTakeFirst();
  if (!row?.pods.includes(podUid))
    throw new OAuthError("access_denied", `This pod is not registered as a pod of ${serverRef}.`);
  const claims = await readAccessToken(deps, token);
  const resource = claims && (await resources.find(claims.aud));
  const connector = resource?.ref === serverRef ? resource.connector : undefined;
  const isAuthorized =
    claims &&
    resource &&
    callerOf(claims).person &&
    effectiveScopesOn(resource, claims).size > 0 &&
    !(await isRevoked(db, revocationKeysOf(claims), claims.aud));
  if (!connector || !isAuthorized)
    throw new OAuthError("access_denied", `The token does not belong to a person who may use ${serverRef} now.`);
  return { connector, subject: claims.sub };
}
