import { type RawBuilder, sql } from "kysely";

/** Postgres' clock decides what has expired, so that all replicas agree. */
export const NOW = sql<Date>`now()`;

export function fromNow(ms: number): RawBuilder<Date> {
  return sql<Date>`now() + make_interval(secs => ${ms / 1000})`;
}
