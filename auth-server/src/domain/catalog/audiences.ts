import { type RawBuilder, sql } from "kysely";

export const HAS_PARAMS = sql<boolean>`strpos(servers.audience, '{}') > 0`;

/**
 * Matches the row of `servers` that has this audience, exactly or as one of its workspaces. Each condition has an
 * index.
 */
export function hasAudience(audience: unknown): RawBuilder<boolean> {
  return sql`(servers.audience = ${audience} or (${HAS_PARAMS} and stands_for(servers.audience, ${audience})))`;
}
