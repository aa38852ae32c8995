import { randomInt } from "node:crypto";
import type { Selectable } from "kysely";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { AuthorizationRequest } from "../../platform/database/column-types.ts";
import { evictOldest, MAX_PENDING_SIGN_INS } from "../../platform/database/eviction.ts";
import type { Database, Tables } from "../../platform/database/tables.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import { generateSecret, hashGeneratedSecret } from "../../platform/keys/secret-hash.ts";

export const DEVICE_LIFETIME_SECONDS = 600;
export const POLL_SECONDS = 5;

/** RFC 8628 §6.1: no vowels, so that a code cannot spell a word, and no letters that look like digits. */
const LETTERS = "BCDFGHJKLMNPQRSTVWXZ";

export type DeviceCode = Selectable<Tables["device_codes"]> & { now: Date };

export interface DeviceCodeDependencies {
  db: Database;
  masterKey: MasterKey;
}

/** Normalises what a person typed to the form `BCDF-GHJK`. */
export function formatUserCode(typed: string): string {
  return typed
    .slice(0, 64)
    .toUpperCase()
    .replace(/[^A-Z0-9]/g, "")
    .replace(/^.{4}(?=.)/, "$&-");
}

export async function issueDeviceCodes(
  { db, masterKey }: DeviceCodeDependencies,
  request: AuthorizationRequest,
): Promise<{ deviceCode: string; userCode: string }> {
  for (;;) {
    const deviceCode = generateSecret();
    const userCode = formatUserCode(Array.from({ length: 8 }, () => LETTERS[randomInt(LETTERS.length)]).join(""));
    const row = await db
      .insertInto("device_codes")
      .values({
        hash: hashGeneratedSecret(deviceCode),
        user_code_hash: masterKey.derive("user code", userCode),
        request: JSON.stringify(request),
        expires_at: fromNow(DEVICE_LIFETIME_SECONDS * 1000),
      })
      .onConflict((conflict) => conflict.doNothing())
      .returning("position")
      .executeTakeFirst();
    if (!row) continue;
    await evictOldest(db, "device_codes", row.position, MAX_PENDING_SIGN_INS);
    return { deviceCode, userCode };
  }
}

/** Finds only a code that is neither answered nor expired. */
export function findByUserCode(
  { db, masterKey }: DeviceCodeDependencies,
  userCode: string,
): Promise<Omit<DeviceCode, "now"> | undefined> {
  const query = db
    .selectFrom("device_codes")
    .selectAll()
    .where("user_code_hash", "in", masterKey.deriveWithEach("user code", userCode));
  return query.where("is_denied", "=", false).where("expires_at", ">", NOW).executeTakeFirst();
}

export function findDeviceCode(db: Database, hash: string): Promise<DeviceCode | undefined> {
  return db.selectFrom("device_codes").selectAll().select(NOW.as("now")).where("hash", "=", hash).executeTakeFirst();
}

/**
 * Returns true only for the first decision. An allowed code's row is deleted, because its grant stores the code from
 * then on.
 */
export async function decideDeviceCode(transaction: Database, hash: string, isAllowed: boolean): Promise<boolean> {
  const codes = transaction.updateTable("device_codes").set({ is_denied: true }).where("hash", "=", hash);
  const { numUpdatedRows } = await codes
    .where("is_denied", "=", false)
    .where("expires_at", ">", NOW)
    .executeTakeFirst();
  if (numUpdatedRows > 0n && isAllowed) await transaction.deleteFrom("device_codes").where("hash", "=", hash).execute();
  return numUpdatedRows > 0n;
}
