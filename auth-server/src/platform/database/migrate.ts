import { sql } from "kysely";
import { type Migration, Migrator } from "kysely/migration";
import { connect, lock } from "./connection.ts";
import { initial } from "./migrations/0001-initial.ts";
import { people } from "./migrations/0002-people.ts";
import { agents } from "./migrations/0003-agents.ts";
import { guardrails } from "./migrations/0004-guardrails.ts";
import { audit } from "./migrations/0005-audit.ts";
import { accounts } from "./migrations/0006-accounts.ts";
import { approvalClaims } from "./migrations/0007-approval-claims.ts";
import { lateRefreshes } from "./migrations/0008-late-refreshes.ts";
import { upstreamSecrets } from "./migrations/0009-upstream-secrets.ts";
import { vendorClients } from "./migrations/0010-vendor-clients.ts";

/**
 * Forward only, and a released one is never edited. Each must be safe to run twice, since emptying every table also
 * empties the record of what has run.
 */
export const MIGRATIONS: Record<string, string> = {
  "0001-initial": initial,
  "0002-people": people,
  "0003-agents": agents,
  "0004-guardrails": guardrails,
  "0005-audit": audit,
  "0006-accounts": accounts,
  "0007-approval-claims": approvalClaims,
  "0008-late-refreshes": lateRefreshes,
  "0009-upstream-secrets": upstreamSecrets,
  "0010-vendor-clients": vendorClients,
};

const MIGRATION_TIMEOUT_MS = 30 * 60_000;

async function getMigrations(): Promise<Record<string, Migration>> {
  const entries = Object.entries(MIGRATIONS).map(([name, statements]): [string, Migration] => [
    name,
    { up: async (db) => void (await sql.raw(statements).execute(db)) },
  ]);
  return Object.fromEntries(entries);
}

/** Brings the schema up to date, and resolves to the names of the migrations that it ran. */
export async function migrate(url: string): Promise<string[]> {
  const db = connect(url, { size: 1, timeoutMs: MIGRATION_TIMEOUT_MS });
  try {
    // One transaction around it all keeps the lock on one connection, even behind a pooler.
    return await db.transaction().execute(async (transaction) => {
      await lock(transaction, "migrations");
      const { error, results = [] } = await new Migrator({
        db: transaction,
        provider: { getMigrations },
      }).migrateToLatest();
      if (error) throw error;
      return results.map(({ migrationName }) => migrationName);
    });
  } finally {
    await db.destroy();
  }
}

/** Whether a query failed because its table or column is gone, or has not been made yet. */
export function isSchemaMissing(error: unknown): boolean {
  return error instanceof Error && "code" in error && (error.code === "42P01" || error.code === "42703");
}
