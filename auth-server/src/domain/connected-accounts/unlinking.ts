import { type Logger, messageOf, type Service } from "@scopeward/core";
import { sql } from "kysely";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import { withRetry } from "../../platform/database/retry.ts";
import type { Database } from "../../platform/database/tables.ts";
import { startJob } from "../../platform/jobs.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import type { Metrics } from "../../platform/metrics.ts";
import type { Resources } from "../tokens/resources.ts";
import type { ConnectorClients } from "./connector-clients.ts";
import { RelinkRequired } from "./credential-source.ts";
import { AccountLease } from "./lease.ts";
import { ProviderError } from "./oauth-client.ts";
import {
  type Account,
  type AccountOwner,
  accountEventOf,
  credentialColumnsOf,
  decryptCredential,
  unlinkAccount,
} from "./store.ts";

const JOB_INTERVAL_MS = 1000;
const DAY_MS = 24 * 60 * 60_000;
const GIVE_UP_MS = 7 * DAY_MS;
const UNUSED_MS = 180 * DAY_MS;
const ABSENT_MS = 30 * DAY_MS;
const SWEEP_EVERY_RUNS = 600;
const BATCH_SIZE = 8;

type Log = Pick<Logger, "warn">;

export interface UnlinkingDependencies {
  db: Database;
  slowDb: Database;
  masterKey: MasterKey;
  connectorClients: ConnectorClients;
  resources: Resources;
  metrics: Metrics;
}

export function startUnlinking(deps: UnlinkingDependencies, log: Logger): Service {
  const { slowDb: db, metrics } = deps;
  let runs = 0;
  return startJob({ metrics, log }, "unlinking", JOB_INTERVAL_MS, async () => {
    if (runs++ % SWEEP_EVERY_RUNS === 0) await unlinkAbandoned(db);
    const due = await db
      .selectFrom("accounts")
      .selectAll()
      .where("state", "=", "unlinked")
      .where((where) => where("leased_until", "is", null).or("leased_until", "<", NOW))
      .limit(BATCH_SIZE)
      .execute();
    await finishUnlinking(deps, log, due);
    return due.length === BATCH_SIZE;
  });
}

async function unlinkAbandoned(db: Database): Promise<void> {
  const absent = db
    .selectFrom("people")
    .select("subject")
    .where("cut_off_at", "<", fromNow(-ABSENT_MS))
    .whereRef("confirmed_at", "<", "cut_off_at");
  const linked = db.selectFrom("accounts").selectAll().where("state", "!=", "unlinked").limit(1000);
  const abandoned = {
    unused: linked.where("used_at", "<", fromNow(-UNUSED_MS)),
    person_gone: linked.where("subject", "in", absent).where("used_at", "<", fromNow(-ABSENT_MS)),
  };
  for (const [reason, accounts] of Object.entries(abandoned))
    for (const account of await accounts.execute()) await unlinkAccount(db, account, { reason });
}

/** Call this before a person links an account. Revoking their old tokens afterwards could also revoke the new ones. */
export async function finishPendingUnlinks(deps: UnlinkingDependencies, log: Log, owner: AccountOwner): Promise<void> {
  const waiting = await deps.db
    .updateTable("accounts")
    .set({ leased_until: null })
    .where((where) => where.and({ ...owner, state: "unlinked" }))
    .where("lease", "is", null)
    .returningAll()
    .execute();
  await finishUnlinking(deps, log, waiting);
}

/** Revokes unlinked accounts at their providers, and then deletes them. */
async function finishUnlinking(deps: UnlinkingDependencies, log: Log, due: Account[]): Promise<void> {
  const { slowDb: db } = deps;
  await Promise.all(
    due.map(async (account) => {
      const lease = await AccountLease.acquire(db, account);
      if (!lease) return;
      const waitedMs = Date.now() - account.used_at.getTime();
      const reason = await revokeAtProvider(deps, lease).catch((error) => {
        log.warn(
          { server: account.server_ref, account: account.id, cause: messageOf(error) },
          "a provider did not revoke an account",
        );
        if (error instanceof RelinkRequired) return error.code;
        return waitedMs > GIVE_UP_MS ? "provider_failed" : "later";
      });
      // Exponential backoff: each delay is about as long as all the earlier ones together.
      if (reason === "later")
        return void (await lease.release(db, Math.min(Math.max(waitedMs, JOB_INTERVAL_MS), DAY_MS / 24)));
      await db.transaction().execute(async (transaction) => {
        await sql`delete from accounts where id = ${account.id}`.execute(transaction);
        if (reason !== "nothing")
          await enqueueAuditEvents(transaction, accountEventOf("account.revoked", account, { reason }));
      });
    }),
  );
}

/**
 * Returns undefined once the credential is revoked, or the reason why it never can be. Throws if a retry may succeed.
 */
async function revokeAtProvider(deps: UnlinkingDependencies, lease: AccountLease): Promise<string | undefined> {
  const { slowDb: db, masterKey, resources } = deps;
  const { account } = lease;
  let credential = decryptCredential(masterKey, account);
  const connector = (await resources.byRef(account.server_ref))?.connector;
  if (!credential) return "nothing";
  // Never send the old token to the new URLs, or the new client secret to the old URLs.
  if (connector?.binding !== account.binding) return "connector_changed";
  if (!connector.oauth) return "nothing";
  const provider = await deps.connectorClients.forIssued(connector, credential.source);
  if (!provider.canRevoke) return "no_revocation_url";
  if (
    provider.revocationNeedsValidToken &&
    credential.refreshToken &&
    (account.expires_at?.getTime() ?? Infinity) < Date.now() + 60_000
  ) {
    const issued = await provider
      .refresh(credential.refreshToken)
      .catch((error) => (error instanceof ProviderError && error.isPermanent ? undefined : Promise.reject(error)));
    if (!issued) return undefined;
    await withRetry(() => lease.write(db, credentialColumnsOf(masterKey, account, issued)));
    credential = issued;
  }
  await provider.revoke(credential);
  return undefined;
}
