import { randomBytes } from "node:crypto";
import { type AuditEventInput, type EventType, MAX_CREDENTIAL_CACHE_MS } from "@scopeward/core";
import { type Selectable, sql, type UpdateObject } from "kysely";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import { inTransaction, lock } from "../../platform/database/connection.ts";
import type { Database, Tables } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import type { Connector } from "../tokens/resources.ts";
import type { IssuedCredential, LinkedCredential } from "./oauth-client.ts";
import type { Credential } from "./provider-quirks.ts";

export const MAX_ACCOUNTS = 10;
export const MAX_LABEL = 64;

export type Account = Selectable<Tables["accounts"]>;
export type AccountChange = UpdateObject<Tables, "accounts">;
export type AccountOwner = Pick<Account, "subject" | "server_ref">;

/** In the order in which they were linked. */
export function accountsOf(db: Database, { subject, server_ref }: AccountOwner): Promise<(Account & { now: Date })[]> {
  const query = db.selectFrom("accounts").selectAll().select(NOW.as("now")).where("state", "!=", "unlinked");
  return query
    .where((where) => where.and({ subject, server_ref }))
    .orderBy("position")
    .execute();
}

export function isAccountUsable({ state, binding }: Account, connector: Connector | undefined): boolean {
  return state === "live" && binding === connector?.binding;
}

export function credentialColumnsOf(
  masterKey: MasterKey,
  { id, subject, binding }: Pick<Account, "id" | "subject" | "binding">,
  issued: IssuedCredential,
): AccountChange {
  const { value, refreshToken, source, lifetimeMs } = issued;
  return {
    sealed_credential: masterKey.seal(
      JSON.stringify({ value, refreshToken, source, subject, binding }),
      `account ${id}`,
    ),
    issued_at: NOW,
    expires_at: lifetimeMs === undefined ? null : fromNow(lifetimeMs),
  };
}

export class CredentialDecryptionError extends Error {}

/**
 * The subject and the binding are encrypted with the credential, so editing the row cannot give it to another person or
 * provider: a mismatch returns undefined. Throws if decryption fails, because another replica may have the key.
 */
export function decryptCredential(
  masterKey: MasterKey,
  { id, subject, binding, sealed_credential }: Account,
): Credential | undefined {
  const text = sealed_credential ? masterKey.tryOpen(sealed_credential, `account ${id}`) : "{}";
  if (text === undefined) throw new CredentialDecryptionError(`the master key does not open the credential of ${id}`);
  const sealed = JSON.parse(text);
  return sealed.subject === subject && sealed.binding === binding ? sealed : undefined;
}

export function accountEventOf(
  type: EventType,
  { id, label, subject, server_ref }: Account,
  more?: Partial<AuditEventInput>,
): AuditEventInput {
  return { type, server: server_ref, subject, ...more, details: { account: id, label } };
}

/**
 * Every change that sidecars must see goes through this function. It revokes the credentials that they have cached, and
 * ensures that the person has one default account.
 */
export function changeAccounts<T>(
  db: Database,
  owner: AccountOwner,
  change: (transaction: Database, accounts: Account[]) => Promise<T>,
): Promise<T> {
  const { subject, server_ref } = owner;
  return inTransaction(db, async (transaction) => {
    await lock(transaction, `accounts:${server_ref}:${subject}`);
    const before = await accountsOf(transaction, owner);
    const result = await change(transaction, before);
    const after = await accountsOf(transaction, owner);
    const preferred =
      after.find(({ is_default }) => is_default) ?? after.find(({ state }) => state === "live") ?? after[0];
    await transaction
      .updateTable("accounts")
      .set({ edition: sql`gen_random_uuid()`, is_default: sql`id = ${preferred?.id ?? ""}` })
      .where((where) => where.and({ subject, server_ref }))
      .execute();
    await revokeCachedCredentials(
      transaction,
      server_ref,
      before.map(({ edition }) => edition),
    );
    return result;
  });
}

async function revokeCachedCredentials(transaction: Database, serverRef: string, ids: string[]): Promise<void> {
  const audience = sql`(select audience from servers where ref = ${serverRef})`;
  await sql`insert into revocations (id, audience, expires_at)
    select unnest(${ids}::text[]), ${audience}, ${fromNow(2 * MAX_CREDENTIAL_CACHE_MS)}`.execute(transaction);
}

function uniqueLabel(wanted: string, others: Account[]): string {
  const taken = new Set(others.flatMap(({ id, label }) => [id, label.toLowerCase()]));
  const stem = [...wanted].slice(0, MAX_LABEL).join("").trim();
  for (let label = stem, number = 2; ; label = `${stem} ${number++}`) if (!taken.has(label.toLowerCase())) return label;
}

export interface LinkOptions {
  subject: string;
  username?: string;
  /** The label that the person chose. */
  label?: string;
  /** The id of the account to replace. See `isReplaceable`. */
  replaces?: string;
  requestId: string;
}

/**
 * A working account is replaced only if the provider does not identify it, as with an API key. Otherwise a person whose
 * token is rejected, and cannot be refreshed, would gain a second account and keep the broken one as their default.
 */
function isReplaceable(account: Account, connector: Connector): boolean {
  return !isAccountUsable(account, connector) || account.external_id === null;
}

/**
 * Linking the same provider account again keeps its id. The old tokens are not revoked, because some providers would
 * revoke the new ones too.
 */
export function linkAccount(
  { db, masterKey }: { db: Database; masterKey: MasterKey },
  connector: Connector,
  options: LinkOptions,
  linked: LinkedCredential,
): Promise<void> {
  const { subject, username, requestId } = options;
  const { serverRef: server_ref, binding } = connector;
  const { externalId: external_id = null } = linked;
  return changeAccounts(db, { subject, server_ref }, async (transaction, accounts) => {
    const existing =
      accounts.find((one) => external_id !== null && one.external_id === external_id && one.binding === binding) ??
      accounts.find((one) => one.id === options.replaces && isReplaceable(one, connector));
    if (!existing && accounts.length >= MAX_ACCOUNTS)
      throw new OAuthError("invalid_request", `You have the limit of ${MAX_ACCOUNTS} accounts here. Unlink one first.`);
    const isSame = existing && (existing.external_id === external_id || external_id === null);
    const wanted = options.label ?? (isSame ? existing.label : undefined) ?? linked.label ?? connector.name;
    const id = existing?.id ?? `acct_${randomBytes(10).toString("hex")}`;
    const identity = {
      id,
      subject,
      server_ref,
      binding,
      external_id,
      label: uniqueLabel(
        wanted,
        accounts.filter((one) => one !== existing),
      ),
    };
    const unrevoked = await transaction
      .deleteFrom("accounts")
      .where((where) => where.and({ subject, server_ref, binding, state: "unlinked" }))
      .where("external_id", "=", external_id)
      .returningAll()
      .execute();
    await enqueueAuditEvents(
      transaction,
      ...unrevoked.map((one) => accountEventOf("account.revoked", one, { reason: "relinked" })),
    );
    if (!existing)
      await transaction
        .insertInto("accounts")
        .values({ ...identity, is_default: !accounts.some((one) => isAccountUsable(one, connector)) })
        .execute();
    if (!existing && !accounts.some((one) => isAccountUsable(one, connector)))
      await clearDefault(transaction, accounts);
    const row = await transaction
      .updateTable("accounts")
      .set({
        ...identity,
        ...credentialColumnsOf(masterKey, identity, linked),
        state: "live",
        lease: null,
        leased_until: null,
        linked_at: NOW,
        used_at: NOW,
      })
      .where("id", "=", id)
      .returningAll()
      .executeTakeFirstOrThrow();
    await enqueueAuditEvents(transaction, accountEventOf("account.linked", row, { username, requestId }));
  });
}

async function clearDefault(transaction: Database, accounts: Account[]): Promise<void> {
  await sql`update accounts set is_default = false where id = any(${accounts.map(({ id }) => id)})`.execute(
    transaction,
  );
}

/** Another person's account gives `not_found`. */
export async function findOwnAccount(db: Database, subject: string, id: string): Promise<Account> {
  const query = db.selectFrom("accounts").selectAll().where("state", "!=", "unlinked");
  const account =
    /^\w{1,64}$/.test(id) && (await query.where((where) => where.and({ id, subject })).executeTakeFirst());
  if (!account) throw new OAuthError("not_found", "You have no such linked account.");
  return account;
}

export function updateAccount(
  db: Database,
  account: Account,
  given: { label?: string; isDefault?: true },
  by: Partial<AuditEventInput>,
): Promise<void> {
  return changeAccounts(db, account, async (transaction, accounts) => {
    const label =
      given.label &&
      uniqueLabel(
        given.label,
        accounts.filter(({ id }) => id !== account.id),
      );
    if (given.isDefault) await clearDefault(transaction, accounts);
    await transaction
      .updateTable("accounts")
      .set({ id: account.id, label, is_default: given.isDefault })
      .where("id", "=", account.id)
      .execute();
    await enqueueAuditEvents(
      transaction,
      accountEventOf("account.changed", { ...account, label: label ?? account.label }, by),
    );
  });
}

/** Once this commits, no call uses the credential. A background job then revokes it at the provider. */
export function unlinkAccount(db: Database, account: Account, by: Partial<AuditEventInput>): Promise<void> {
  return changeAccounts(db, account, async (transaction, accounts) => {
    if (!accounts.some(({ id }) => id === account.id)) return;
    await transaction
      .updateTable("accounts")
      .set({ state: "unlinked", used_at: NOW })
      .where("id", "=", account.id)
      .execute();
    // Also revoke the account's id, which ends the in-flight calls that use it.
    await revokeCachedCredentials(transaction, account.server_ref, [account.id]);
    await enqueueAuditEvents(transaction, accountEventOf("account.unlinked", account, by));
  });
}

export async function unlinkAllOf(db: Database, subjects: string[], by: Partial<AuditEventInput>): Promise<void> {
  const query = db.selectFrom("accounts").selectAll().where("subject", "in", subjects).where("state", "!=", "unlinked");
  for (const account of await query.orderBy("subject").orderBy("server_ref").execute())
    await unlinkAccount(db, account, by);
}
