import { Kysely, PostgresDialect, sql } from "kysely";
import pg from "pg";
import type { Database, Tables } from "./tables.ts";

export const CONNECT_TIMEOUT_MS = 3000;

export interface PoolOptions {
  size?: number;
  /** How long a query or a transaction may hold its connection. */
  timeoutMs?: number;
}

export function connect(url: string, options?: PoolOptions): Database {
  return new Kysely<Tables>({ dialect: new PostgresDialect({ pool: createPool(url, options) }) });
}

export function createPool(url: string, { size = 10, timeoutMs = 5000 }: PoolOptions = {}): pg.Pool {
  const pool = new pg.Pool({
    connectionString: url,
    max: size,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  });
  // A lost connection already fails the query that uses it. Without a listener, the event would also crash the process.
  pool.on("error", () => undefined);
  pool.on("connect", (client) => client.on("error", () => undefined));

  // pg's own query_timeout would put a frozen connection back in the pool, so the socket is destroyed instead.
  const deadlines = new WeakMap<object, NodeJS.Timeout>();
  pool.on("acquire", (client) => {
    const { stream } = (client as unknown as pg.Client).connection;
    deadlines.set(
      client,
      setTimeout(() => stream.destroy(new Error(`Postgres did not answer in ${timeoutMs} ms`)), timeoutMs),
    );
  });
  pool.on("release", (_error, client) => clearTimeout(deadlines.get(client)));
  return pool;
}

/** Takes an advisory lock until the transaction ends. */
export async function lock(transaction: Database, name: string): Promise<void> {
  await sql`select pg_advisory_xact_lock(hashtextextended(${`scopeward:${name}`}, 0))`.execute(transaction);
}

export function inTransaction<T>(db: Database, work: (transaction: Database) => Promise<T>): Promise<T> {
  return db.isTransaction ? work(db) : db.transaction().execute(work);
}
