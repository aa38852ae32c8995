import { audienceOf, principal, ServerUrl } from "@scopeward/core";
import { type RawBuilder, sql } from "kysely";
import * as z from "zod";
import { hasAudience } from "../../domain/catalog/audiences.ts";
import { revokeClientTokens } from "../../domain/catalog/clients.ts";
import { subjectsWithGrants } from "../../domain/grants/list-grants.ts";
import { type GrantFilter, type RevokedBy, revokeGrants } from "../../domain/grants/revocation.ts";
import type { People } from "../../domain/people/people.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";

export interface SelectionDependencies {
  db: Database;
  people: People;
}

const name = z
  .string()
  .regex(/^[^\p{Cc}\p{Cs}]{1,2048}$/u, "must be one line of text")
  .optional();

/** A grant must match every field that is given. */
export const selection = z.strictObject({
  grant: z.uuid("must be a grant's id").optional(),
  person: name,
  client: name,
  server: name,
});

export type Selection = z.output<typeof selection>;

interface ResolvedSelection extends GrantFilter {
  clientRef?: string;
  serverRef?: string;
  /** The audience that covers all of the server's workspaces. A client's own tokens are revoked on all at once. */
  serverKey?: string;
  /** The subjects that the server's policy grants scopes to. */
  grantedSubjects?: string[];
}

/** A name that matches nothing is an error, so that a typo does not look like a successful revocation. */
export async function resolveSelection(
  { db, people }: SelectionDependencies,
  { grant, person, client, server }: Selection,
): Promise<ResolvedSelection> {
  const selected: ResolvedSelection = { id: grant };
  const isInGrants = async (column: "id" | "client_id" | "audience", value: string): Promise<boolean> =>
    (await db.selectFrom("grants").select("id").where(column, "=", value).limit(1).execute()).length > 0;

  if (grant && !(await isInGrants("id", grant))) throw notFound(`There is no grant ${grant}.`);
  if (person) {
    selected.subjects = [...new Set([...(await people.subjectsOf(person)), ...(await subjectsWithGrants(db, person))])];
    if (selected.subjects.length === 0) throw notFound(`No one with the username or subject ${person} has signed in.`);
  }
  if (client) {
    const rows = await db
      .selectFrom("clients")
      .select(["ref", "client_id as id"])
      .where(isNamed(client, "client_id", client))
      .execute();
    const row = pickOne(rows, client, client);
    if (!row && !(await isInGrants("client_id", client)))
      throw notFound(`${client} is not the id or name of an OAuthClient, and no grant has that client id.`);
    Object.assign(selected, { clientId: row?.id ?? client, clientRef: row?.ref });
  }
  if (server) {
    const audience = audienceOf(server) ? new ServerUrl(server).key : server;
    const rows = await db
      .selectFrom("servers")
      .select(["ref", "audience as id", "subjects"])
      .where(sql<boolean>`${isNamed(server, "audience", audience)} or ${hasAudience(audience)}`)
      .execute();
    const row = pickOne(rows, server, audience);
    if (!row && !(await isInGrants("audience", audience)))
      throw notFound(`${server} is not the URL or name of an MCPToolServer.`);
    const isByName = row && !audienceOf(server);
    Object.assign(selected, {
      audience: isByName ? row.id : audience,
      serverKey: row?.id,
      grantedSubjects: row?.subjects,
      serverRef: row?.ref,
    });
  }
  return selected;
}

function isNamed(name: string, column: string, id: string): RawBuilder<boolean> {
  return sql`${name} in (ref, split_part(ref, '/', 2)) or ${sql.ref(column)} = ${id}`;
}

/** Prefers an exact id to a bare name, and refuses an ambiguous name. */
function pickOne<Row extends { ref: string; id: string }>(rows: Row[], name: string, id: string): Row | undefined {
  const exact = rows.find((row) => row.id === id);
  if (exact || rows.length < 2) return exact ?? rows[0];
  throw new OAuthError(
    "invalid_request",
    `The name ${name} is ambiguous. Give one of: ${rows.map(({ ref }) => ref).join(", ")}`,
  );
}

function notFound(message: string): OAuthError {
  return new OAuthError("not_found", message);
}

/** Resolves to the number of revoked grants, and of OAuthClients whose own tokens were revoked. */
export async function revokeSelection(
  deps: SelectionDependencies,
  given: Selection,
  by: RevokedBy,
): Promise<{ grants: number; clients: number }> {
  const selected = await resolveSelection(deps, given);
  const { id, subjects, clientId, audience } = selected;
  if (subjects && !id && !clientId && !audience)
    return { grants: await deps.people.signOutEverywhere(subjects, "by_admin", by), clients: 0 };
  return deps.db.transaction().execute(async (transaction) => ({
    clients: await revokeClientTokens(
      transaction,
      id || subjects ? [] : clientsIn(selected),
      selected.serverKey ?? audience ?? null,
      {
        ...by,
        reason: "by_admin",
        server: selected.serverRef,
      },
    ),
    grants: await revokeGrants(transaction, selected, "by_admin", by),
  }));
}

function clientsIn({ clientId, clientRef, grantedSubjects = [] }: ResolvedSelection): string[] {
  if (clientId) return clientRef ? [clientRef] : [];
  const prefix = principal.client("");
  return grantedSubjects.filter((subject) => subject.startsWith(prefix)).map((subject) => subject.slice(prefix.length));
}
