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
 * Stores the request and returns its id, which works only in that browser. For a new browser, pass null and bind it at
 * sign-in: if two tabs open at once, each gets a cookie and one overwrites the other.
 */
export async function savePending(
  db: Database,
  request: AuthorizationRequest,
  browserHash: string | null,
): Promise<string> {
  const id = generateSecret();
  const row = { id, browser_hash: browserHash, request: JSON.stringify(request), expires_at: fromNow(LIFETIME_MS) };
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
  browserHash: string,
): Promise<PendingAuthorization | undefined> {
  if (!looksGenerated(id)) return undefined;
  const query = db.selectFrom("authorizations").selectAll().where("expires_at", ">", NOW);
  return query
    .where("id", "=", id)
    .where((where) => where("browser_hash", "=", browserHash).or("browser_hash", "is", null))
    .executeTakeFirst();
}

/** Returns false if another browser was bound first. */
export async function bindToBrowser(
  db: Database,
  { id, browser_hash }: PendingAuthorization,
  browserHash: string,
): Promise<boolean> {
  if (browser_hash !== null) return true;
  const update = db.updateTable("authorizations").set({ browser_hash: browserHash }).where("id", "=", id);
  return (
    (
      await update
        .where((where) => where("browser_hash", "=", browserHash).or("browser_hash", "is", null))
        .executeTakeFirst()
    ).numUpdatedRows > 0n
  );
}

/** Stores the inferred audience, so that the person consents to the server that they were shown. */
export async function saveAudience(
  db: Database,
  { id, request }: PendingAuthorization,
  audience: string,
): Promise<void> {
  const updated = JSON.stringify({ ...request, audience });
  await db.updateTable("authorizations").set({ request: updated }).where("id", "=", id).execute();
}

/** Returns true for exactly one caller, which may then answer the request. */
export async function closePending(db: Database, { id }: PendingAuthorization): Promise<boolean> {
  return (await db.deleteFrom("authorizations").where("id", "=", id).executeTakeFirst()).numDeletedRows > 0n;
}

/**
 * Issues the secret that lets a custom consent page decide this request for this person. It replaces any earlier
 * ticket.
 */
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

/** Keeps the person's decision while they link an account. It takes effect when they return to the consent page. */
export async function deferDecision(
  db: Database,
  { id }: PendingAuthorization,
  subject: string,
  decision: ConsentDecision,
): Promise<void> {
  await db
    .updateTable("authorizations")
    .set({ subject, decision: JSON.stringify(decision) })
    .where("id", "=", id)
    .execute();
}

/** Consumes the ticket. Returns false if it has already been used or replaced. */
export async function recordDecision(
  db: Database,
  { ticket_hash }: PendingAuthorization,
  decision: ConsentDecision,
): Promise<boolean> {
  const update = db.updateTable("authorizations").set({ ticket_hash: null, decision: JSON.stringify(decision) });
  return (await update.where("ticket_hash", "=", ticket_hash).executeTakeFirst()).numUpdatedRows > 0n;
}
