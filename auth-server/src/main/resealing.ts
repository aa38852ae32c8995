import { sql } from "kysely";
import { storeRetiredKeys } from "../audit/keys.ts";
import type { Database } from "../platform/database/tables.ts";
import { openEnvelope, publishEnvelopeKey, sealEnvelope } from "../platform/keys/envelope.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";

const PAGE_SIZE = 500;
/** Replicas may sign with the other key until the next pass, and their clocks may be ahead. */
const MARGIN_MS = 10 * 60_000;

/** Every sealed column: its table, its primary key, its name, and the prefix of its encryption context. */
const SEALED = [
  ["signing_keys", "kid", "sealed_private_key", "signing key"],
  ["people", "subject", "sealed_credential", "credential of"],
  ["approvals", "id", "sealed_request", "approval"],
  ["accounts", "id", "sealed_credential", "account"],
  ["vendor_clients", "id", "sealed_client", "vendor client"],
  ["audit_keys", "id", "sealed_key", "audit key"],
] as const;

/** Every column that the operator seals: its table, whose primary key is `server_ref`, and its name. */
const ENVELOPES = [
  ["connectors", "sealed_client"],
  ["upstream_secrets", "sealed_secrets"],
] as const;

/**
 * Re-encrypts everything that is sealed under the other master key with the current one. Resolves to the number of
 * values.
 */
export async function resealAll(db: Database, masterKey: MasterKey): Promise<number> {
  await storeRetiredKeys(db, masterKey, (Date.now() + MARGIN_MS) * 1000);
  let count = await resealEnvelopes(db, masterKey);
  for (const [tableName, keyName, columnName, context] of SEALED) {
    const table = sql.table(tableName);
    const key = sql.ref(keyName);
    const column = sql.ref(columnName);
    for (let after: string | undefined = ""; after !== undefined; ) {
      const { rows }: { rows: { id: string; sealed: Buffer }[] } = await sql<{ id: string; sealed: Buffer }>`
        select ${key} as id, ${column} as sealed from ${table}
        where ${key} > ${after} and ${column} is not null order by 1 limit ${PAGE_SIZE}`.execute(db);
      for (const { id, sealed } of rows) {
        const next = masterKey.reseal(sealed, `${context} ${id}`);
        if (!next) continue;
        await sql`update ${table} set ${column} = ${next} where ${key} = ${id} and ${column} = ${sealed}`.execute(db);
        count++;
      }
      after = rows[PAGE_SIZE - 1]?.id;
    }
  }
  return count;
}

async function resealEnvelopes(db: Database, masterKey: MasterKey): Promise<number> {
  await publishEnvelopeKey(db, masterKey);
  let count = 0;
  for (const [tableName, columnName] of ENVELOPES) {
    const table = sql.table(tableName);
    const column = sql.ref(columnName);
    const { rows } = await sql<{ ref: string; sealed: Buffer }>`
      select server_ref as ref, ${column} as sealed from ${table} where ${column} is not null`.execute(db);
    for (const { ref, sealed } of rows) {
      const opened = await openEnvelope(masterKey, sealed);
      if (!opened?.isUnderOtherKey) continue;
      const next = await sealEnvelope(db, opened.text);
      await sql`update ${table} set ${column} = ${next} where server_ref = ${ref} and ${column} = ${sealed}`.execute(
        db,
      );
      count++;
    }
  }
  return count;
}
