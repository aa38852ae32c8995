import { isDeepStrictEqual } from "node:util";
import { type AuditEventInput, clientRevocationId, clientSubject } from "@scopeward/core";
import { durationMs, MAX_TOKEN_LIFETIME } from "@scopeward/crds";
import { type Selectable, sql, type Transaction } from "kysely";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import { lock } from "../../platform/database/connection.ts";
import type { AcceptedSecret, ClientProfile, Database, Tables } from "../../platform/database/tables.ts";
import { revokeExchanged, revokeGrants } from "../grants/revocation.ts";
import { addRevocation } from "../tokens/revocations.ts";
import { changedParts } from "./changes.ts";
import { mustYieldTo, type OwnershipResult, type ResourceIdentity } from "./ownership.ts";

export interface ClientEntry extends ResourceIdentity {
  clientId: string;
  grantTypes: string[];
  ceiling?: string[];
  profile: ClientProfile;
  /** If empty, the client keeps its id but cannot authenticate with a secret. */
  secrets: AcceptedSecret[];
  /** How long the stored secrets that `secrets` replaces still work. */
  overlapMs?: number;
}

type StoredClient = Omit<Selectable<Tables["clients"]>, "xmin">;

export function isSecretActive({ expiresAt }: AcceptedSecret, now = Date.now()): boolean {
  return expiresAt === undefined || Date.parse(expiresAt) > now;
}

export function putClient(db: Database, entry: ClientEntry): Promise<OwnershipResult> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, `client:${entry.clientId}`);
    const rows = await transaction
      .selectFrom("clients")
      .select(["ref", "uid", "claimed_at", "client_id", "epoch", "grant_types", "ceiling", "secrets", "profile"])
      .where((where) => where("ref", "=", entry.ref).or("client_id", "=", entry.clientId))
      .orderBy("ref")
      .forUpdate()
      .execute();
    const holder = rows.find(({ ref }) => ref !== entry.ref);
    if (holder && mustYieldTo(holder, entry)) {
      await deleteClient(transaction, entry.ref);
      return { held: false, holder: holder.ref };
    }
    if (holder) await deleteClient(transaction, holder.ref);
    await write(
      transaction,
      entry,
      rows.find(({ ref }) => ref === entry.ref),
    );
    return { held: true };
  });
}

/** Also revokes the client's tokens. */
export function removeClient(db: Database, ref: string): Promise<void> {
  return db.transaction().execute((transaction) => deleteClient(transaction, ref));
}

async function write(
  transaction: Transaction<Tables>,
  entry: ClientEntry,
  stored: StoredClient | undefined,
): Promise<void> {
  const next: StoredClient = {
    ref: entry.ref,
    uid: entry.uid,
    claimed_at: entry.claimedAt,
    client_id: entry.clientId,
    epoch: stored?.epoch ?? (await epochAfter(transaction, "0")),
    grant_types: entry.grantTypes,
    ceiling: entry.ceiling?.toSorted() ?? null,
    secrets: [...entry.secrets, ...overlappingSecrets(entry, stored)].filter((secret) => isSecretActive(secret)),
    profile: JSON.parse(JSON.stringify(entry.profile)),
  };
  if (stored && isDeepStrictEqual({ ...stored }, next)) return;
  await enqueueAuditEvents(transaction, ...clientChanges(stored, next));
  if (stored && invalidatesTokens(stored, next)) {
    next.epoch = await revokeTokens(transaction, stored, { reason: "client_changed" });
    await revokeExchanged(transaction, { clientId: stored.client_id });
  }
  if (stored && (stored.uid !== next.uid || stored.client_id !== next.client_id))
    await revokeGrants(transaction, { clientId: stored.client_id }, "client_removed");
  const row = { ...next, secrets: JSON.stringify(next.secrets), profile: JSON.stringify(next.profile) };
  await transaction
    .insertInto("clients")
    .values(row)
    .onConflict((conflict) => conflict.column("ref").doUpdateSet(row))
    .execute();
}

/**
 * The audit events for a change to a client. They say that a secret changed, never its value. An old secret that
 * expires at the end of its overlap is not a change.
 */
function clientChanges(stored: StoredClient | undefined, next: StoredClient): AuditEventInput[] {
  const partsOf = (row: StoredClient): Record<string, unknown> => ({
    uid: row.uid,
    clientId: row.client_id,
    grantTypes: row.grant_types,
    scopes: row.ceiling ?? undefined,
    ...row.profile,
  });
  const secretOf = ({ secrets }: StoredClient): string[] =>
    secrets.flatMap(({ hash, expiresAt }) => (expiresAt ? [] : hash));
  const event = { client: next.client_id, details: { resource: next.ref, ...partsOf(next) } };
  if (!stored) return [{ ...event, type: "client.registered" }];
  const changed = changedParts(
    { ...partsOf(stored), secret: secretOf(stored) },
    { ...partsOf(next), secret: secretOf(next) },
  );
  return changed.length > 0 ? [{ ...event, type: "client.changed", details: { changed, ...event.details } }] : [];
}

function overlappingSecrets(
  { uid, secrets, overlapMs }: ClientEntry,
  stored: StoredClient | undefined,
): AcceptedSecret[] {
  if (!overlapMs || stored?.uid !== uid || secrets.length === 0) return [];
  const latest = Date.now() + overlapMs;
  return stored.secrets
    .filter(({ hash }) => !secrets.some((secret) => secret.hash === hash))
    .map(({ hash, expiresAt }) => ({
      hash,
      expiresAt: new Date(Math.min(expiresAt ? Date.parse(expiresAt) : latest, latest)).toISOString(),
    }));
}

/**
 * Whether the change revokes the client's tokens. Replacing all secrets or keys at once does, because that is what
 * people do after a leak.
 */
function invalidatesTokens(stored: StoredClient, next: StoredClient): boolean {
  const identityOf = (row: StoredClient): unknown[] => [
    row.uid,
    row.client_id,
    row.ceiling,
    row.profile.isPublic,
    row.profile.jwksUri,
    row.profile.serviceAccount,
    row.profile.trustedIssuer && { ...row.profile.trustedIssuer, jwks: undefined },
  ];
  const credentialsOf = ({ secrets, profile: { jwks, trustedIssuer } }: StoredClient): Set<unknown> =>
    new Set([
      ...secrets.map(({ hash }) => hash),
      ...((jwks ?? trustedIssuer?.jwks)?.keys.map(({ n, x }) => n ?? x) ?? []),
    ]);
  const before = credentialsOf(stored);
  const losesTrust = stored.profile.isTrusted === true && !next.profile.isTrusted;
  return (
    !isDeepStrictEqual(identityOf(stored), identityOf(next)) ||
    losesTrust ||
    (before.size > 0 && before.isDisjointFrom(credentialsOf(next)))
  );
}

async function deleteClient(transaction: Transaction<Tables>, ref: string): Promise<void> {
  const deleted = await transaction
    .deleteFrom("clients")
    .where("ref", "=", ref)
    .returning(["ref", "client_id", "epoch"])
    .executeTakeFirst();
  if (!deleted) return;
  await enqueueAuditEvents(transaction, {
    type: "client.removed",
    client: deleted.client_id,
    details: { resource: ref },
  });
  await revokeTokens(transaction, deleted, { reason: "client_removed" });
  await revokeGrants(transaction, { clientId: deleted.client_id }, "client_removed");
}

/** Revokes the tokens issued so far to these clients, for one server or for all. The clients can still get new ones. */
export async function revokeClientTokens(
  transaction: Transaction<Tables>,
  refs: string[],
  audience: string | null,
  why: Pick<AuditEventInput, "reason" | "server" | "actor" | "requestId">,
): Promise<number> {
  const query = transaction
    .selectFrom("clients")
    .select(["ref", "client_id", "epoch"])
    .where(sql<boolean>`ref = any(${refs})`);
  const rows = await query.orderBy("ref").forUpdate().execute();
  for (const row of rows) {
    const next = await revokeTokens(transaction, row, why, audience);
    await transaction.updateTable("clients").set({ epoch: next }).where("ref", "=", row.ref).execute();
  }
  return rows.length;
}

async function epochAfter(db: Database, epoch: string): Promise<string> {
  const next = sql<string>`greatest((extract(epoch from clock_timestamp()) * 1e6)::bigint, ${epoch}::bigint + 1)`;
  return (await db.selectNoFrom(next.as("next")).executeTakeFirstOrThrow()).next;
}

/** Revokes the tokens issued so far to the client, and returns the epoch for its future tokens. */
async function revokeTokens(
  db: Database,
  { ref, client_id: client, epoch }: Pick<StoredClient, "ref" | "client_id" | "epoch">,
  why: Partial<AuditEventInput>,
  audience: string | null = null,
): Promise<string> {
  await enqueueAuditEvents(db, { ...why, type: "token.revoked", subject: clientSubject(ref), client });
  const next = await epochAfter(db, epoch);
  const lastExpiry = new Date(Date.now() + durationMs(MAX_TOKEN_LIFETIME));
  await addRevocation(db, { id: clientRevocationId(ref, Number(next)), audience, lastExpiry });
  return next;
}
