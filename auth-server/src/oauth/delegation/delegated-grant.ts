import { randomUUID } from "node:crypto";
import type { Resource } from "../../domain/tokens/resources.ts";
import { separateScopes } from "../../domain/tokens/scopes.ts";
import { NOW } from "../../platform/database/clock.ts";
import type { GrantKind } from "../../platform/database/column-types.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { AccessToken, Holder } from "../access-tokens.ts";

/** Where an exchanged token came from. */
export interface Lineage {
  /** Grant ids, the root first. */
  ancestors: string[];
  parent_jti: string;
  /** Scopes that no later token in the chain may have. */
  withheld: string[];
}

export type DelegatedHolder = Holder & Required<Pick<Holder, "person">>;

/**
 * Stores a grant that was made without a consent page. It has one access token, no refresh token, and expires with it.
 */
export async function recordDelegation(
  db: Database,
  kind: GrantKind,
  { client, person, act }: DelegatedHolder,
  { audience }: Resource,
  { row, response }: AccessToken,
  lineage?: Lineage,
): Promise<string> {
  const id = randomUUID();
  const grant = {
    id,
    kind,
    subject: person.subject,
    username: person.username ?? null,
    actor: act?.sub ?? null,
    client_id: client.clientId,
    client_uid: client.uid ?? null,
    client_name: client.name,
    audience,
    scopes: response.scope.split(" "),
    redirect_uri: "",
    code_challenge: "",
    last_used_at: NOW,
    expires_at: row.expires_at,
    ...lineage,
  };
  await db
    .with("made", (query) => query.insertInto("grants").values(grant).returning("id"))
    .insertInto("access_tokens")
    .values({ ...row, grant_id: id })
    .execute();
  return id;
}

/** Refuses excess scopes rather than dropping them, as is done for MCP clients: the caller's author needs to know. */
export function chooseDelegatedScopes(allowed: Set<string>, names: string[], { policy }: Resource): Set<string> {
  const requested = separateScopes(policy, names);
  const excess = [...new Set(requested)].filter((scope) => !allowed.has(scope));
  if (excess.length === 0) return requested.length > 0 ? policy.expand(requested) : allowed;
  const refused = excess.join(" ").slice(0, 1000);
  const available = [...allowed].sort().join(" ");
  throw new OAuthError("invalid_scope", `These scopes cannot be delegated: ${refused}. These can: ${available}`);
}

export function noViaGrant(
  { client }: Holder,
  { audience }: Resource,
  code: "invalid_target" | "invalid_scope",
): OAuthError {
  return new OAuthError(
    code,
    `No grant to this person on ${audience} has a via that names the client ${client.clientRef}.`,
  );
}
