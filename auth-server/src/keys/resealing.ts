import { sql } from "kysely";
import { keepOtherKeys } from "../audit/keys.ts";
import type { Database } from "../database/tables.ts";
import type { MasterKey } from "./master-key.ts";

const PAGE = 500;
/** Replicas may sign with the other key until the next pass, and their clocks may be ahead. */
const MARGIN_MS = 10 * 60_000;

/** Every sealed column: its table, its key, and what comes before the key in its context. */
const SEALED = [
  ["signing_keys", "kid", "sealed_private_key", "signing key"],
  ["people", "subject", "sealed_credential", "credential of"],
  ["approvals", "id", "sealed_request", "approval"],
  ["audit_keys", "id", "sealed_key", "audit key"],
] as const;

/** Moves all that is sealed under the other master key to the current one, and resolves to how much that was. */
export async function resealAll(db: Database, masterKey: MasterKey): Promise<number> {
  await keepOtherKeys(db, masterKey, (Date.now() + MARGIN_MS) * 1000);
  let count = 0;
  for (const [tableName, keyName, columnName, context] of SEALED) {
    const [table, key, column] = [sql.table(tableName), sql.ref(keyName), sql.ref(columnName)];
    for (let after: string | undefined = ""; after !== undefined; ) {
      const { rows }: { rows: { id: string; sealed: Buffer }[] } = await sql<{ id: string; sealed: Buffer }>`
        select ${key} as id, ${column} as sealed from ${table}
        where ${key} > ${after} and ${column} is not null order by 1 limit ${PAGE}`.execute(db);
      for (const { id, sealed } of rows) {
        const next = masterKey.reseal(sealed, `${context} ${id}`);
        if (!next) continue;
        await sql`update ${table} set ${column} = ${next} where ${key} = ${id} and ${column} = ${sealed}`.execute(db);
        count++;
      }
      after = rows[PAGE - 1]?.id;
    }
  }
  return count;
}
