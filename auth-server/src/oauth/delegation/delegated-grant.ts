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
  /** Grants, the root first. */
  ancestors: string[];
  parent_jti: string;
  withheld: string[];
}

export type DelegatedHolder = Holder & Required<Pick<Holder, "person">>;

/** A grant that no consent page made. It has one token, no refresh token, and ends when that does. */
export async function recordDelegation(
  db: Database,
  kind: GrantKind,
  { client, person, act }: DelegatedHolder,
  { audience }: Resource,
  { row, response }: AccessToken,
  descent?: Lineage,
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
    ...descent,
  };
  await db
    .with("made", (within) => within.insertInto("grants").values(grant).returning("id"))
    .insertInto("access_tokens")
    .values({ ...row, grant_id: id })
    .execute();
  return id;
}

/** Nothing is dropped in silence, as it is for MCP clients: a program asks here, and its author needs to know. */
export function chooseDelegatedScopes(allowed: Set<string>, names: string[], { policy }: Resource): Set<string> {
  const asked = separateScopes(policy, names);
  const excess = [...new Set(asked)].filter((scope) => !allowed.has(scope));
  if (excess.length === 0) return asked.length > 0 ? policy.expand(asked) : allowed;
  const [more, most] = [excess.join(" ").slice(0, 1000), [...allowed].sort().join(" ")];
  throw new OAuthError("invalid_scope", `This is more than can be delegated: ${more}. The most is: ${most}`);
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
