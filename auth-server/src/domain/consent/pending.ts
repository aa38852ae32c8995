import type { Selectable } from "kysely";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { AuthorizationRequest, ConsentDecision } from "../../platform/database/column-types.ts";
import { evictOldest, MAX_PENDING_SIGN_INS } from "../../platform/database/eviction.ts";
import type { Database, Tables } from "../../platform/database/tables.ts";
import { generateSecret, hashGeneratedSecret, looksGenerated } from "../../platform/keys/secret-hash.ts";

const LIFETIME_MS = 30 * 60_000;

export type PendingAuthorization = Selectable<Tables["authorizations"]>;

export function consentPath(id: string): string {
  return `/consent/${id}`;
}

export function pendingIdIn(path: string): string | undefined {
  return /^\/consent\/([\w-]{43})$/.exec(path)?.[1];
}

/**
 * Resolves to its id, which is of no use in another browser. A new browser's is tied to it only at sign-in: of two tabs
 * that open at once, each is given a cookie and one loses it.
 */
export async function savePending(
  db: Database,
  request: AuthorizationRequest,
  browser: string | null,
): Promise<string> {
  const id = generateSecret();
  const row = { id, browser_hash: browser, request: JSON.stringify(request), expires_at: fromNow(LIFETIME_MS) };
  const { position } = await db
    .insertInto("authorizations")
    .values(row)
    .returning("position")
    .executeTakeFirstOrThrow();
  await evictOldest(db, "authorizations", position, MAX_PENDING_SIGN_INS);
  return id;
}

export async function findPending(
  db: Database,
  id: string,
  browser: string,
): Promise<PendingAuthorization | undefined> {
  if (!looksGenerated(id)) return undefined;
  const query = db.selectFrom("authorizations").selectAll().where("expires_at", ">", NOW);
  return query
    .where("id", "=", id)
    .where((where) => where("browser_hash", "=", browser).or("browser_hash", "is", null))
    .executeTakeFirst();
}

/** False if another browser was first. */
export async function bindToBrowser(
  db: Database,
  { id, browser_hash }: PendingAuthorization,
  browser: string,
): Promise<boolean> {
  if (browser_hash !== null) return true;
  const update = db.updateTable("authorizations").set({ browser_hash: browser }).where("id", "=", id);
  return (
    (
      await update
        .where((where) => where("browser_hash", "=", browser).or("browser_hash", "is", null))
        .executeTakeFirst()
    ).numUpdatedRows > 0n
  );
}

/** So that what the person answers is what they were shown. */
export async function saveAudience(
  db: Database,
  { id, request }: PendingAuthorization,
  audience: string,
): Promise<void> {
  const fixed = JSON.stringify({ ...request, audience });
  await db.updateTable("authorizations").set({ request: fixed }).where("id", "=", id).execute();
}

/** True for the one caller that may answer it. */
export async function closePending(db: Database, { id }: PendingAuthorization): Promise<boolean> {
  return (await db.deleteFrom("authorizations").where("id", "=", id).executeTakeFirst()).numDeletedRows > 0n;
}

/** A secret with which a consent page of one's own may decide this request for this person. It replaces any other. */
export async function issueTicket(db: Database, { id }: PendingAuthorization, subject: string): Promise<string> {
  const ticket = generateSecret();
  const row = { subject, ticket_hash: hashGeneratedSecret(ticket), decision: null };
  await db.updateTable("authorizations").set(row).where("id", "=", id).execute();
  return ticket;
}

export function findByTicket(db: Database, ticket: string): Promise<PendingAuthorization | undefined> {
  const query = db.selectFrom("authorizations").selectAll().where("expires_at", ">", NOW);
  return query.where("ticket_hash", "=", hashGeneratedSecret(ticket)).executeTakeFirst();
}

/** Spends the ticket. False if it has been spent or replaced meanwhile. */
export async function recordDecision(
  db: Database,
  { ticket_hash }: PendingAuthorization,
  decision: ConsentDecision,
): Promise<boolean> {
  const update = db.updateTable("authorizations").set({ ticket_hash: null, decision: JSON.stringify(decision) });
  return (await update.where("ticket_hash", "=", ticket_hash).executeTakeFirst()).numUpdatedRows > 0n;
}
