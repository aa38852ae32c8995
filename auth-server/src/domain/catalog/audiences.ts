import { type RawBuilder, sql } from "kysely";

export const HAS_PARAMS = sql<boolean>`strpos(servers.audience, '{}') > 0`;

/** Whether the row of `servers` has this audience, as its only one or as a workspace. Both halves have an index. */
export function hasAudience(audience: unknown): RawBuilder<boolean> {
  return sql`(servers.audience = ${audience} or (${HAS_PARAMS} and stands_for(servers.audience, ${audience})))`;
}
