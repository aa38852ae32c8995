import { audienceOf, principal, ServerUrl } from "@scopeward/core";
import { type RawBuilder, sql } from "kysely";
import * as z from "zod";
import { hasAudience } from "../../domain/catalog/audiences.ts";
import { revokeClientTokens } from "../../domain/catalog/clients.ts";
import { subjectsWithGrants } from "../../domain/grants/list-grants.ts";
import { type GrantFilter, type RevokedBy, revokeGrants } from "../../domain/grants/revocation.ts";
import type { Services } from "../../main/services.ts";
import { OAuthError } from "../../platform/errors.ts";

const name = z
  .string()
  .regex(/^[^\p{Cc}\p{Cs}]{1,2048}$/u, "must be one line of text")
  .optional();

/** Each narrows the others. */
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
  /** A client's own tokens are revoked on all of a server's workspaces at once. */
  serverKey?: string;
  /** The subjects of the server's grants. */
  grantedSubjects?: string[];
}

/** A name that matches nothing is an error, so that a slip of the finger does not pass for a revocation. */
export async function resolveSelection(
  { db, people }: Services,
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
      throw notFound(`${client} is no OAuthClient's id or name, and no grant is to a client with that id.`);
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
      throw notFound(`${server} is no MCPToolServer's URL or name.`);
    const isByName = row && !audienceOf(server);
    Object.assign(selected, {
      audience: isByName ? row.id : audience,
      serverKey: row?.id,
      granted: row?.subjects,
      serverRef: row?.ref,
    });
  }
  return selected;
}

function isNamed(name: string, column: string, id: string): RawBuilder<boolean> {
  return sql`${name} in (ref, split_part(ref, '/', 2)) or ${sql.ref(column)} = ${id}`;
}

/** An id outranks a bare name. */
function pickOne<Row extends { ref: string; id: string }>(rows: Row[], name: string, id: string): Row | undefined {
  const exact = rows.find((row) => row.id === id);
  if (exact || rows.length < 2) return exact ?? rows[0];
  throw new OAuthError(
    "invalid_request",
    `Several are called ${name}. Give one of: ${rows.map(({ ref }) => ref).join(", ")}`,
  );
}

function notFound(message: string): OAuthError {
  return new OAuthError("not_found", message);
}

/** Resolves to how many grants were revoked, and how many OAuthClients lost the tokens that they hold for themselves. */
export async function revokeSelection(
  authority: Services,
  chosen: Selection,
  by: RevokedBy,
): Promise<{ grants: number; clients: number }> {
  const selected = await resolveSelection(authority, chosen);
  const { id, subjects, clientId, audience } = selected;
  if (subjects && !id && !clientId && !audience)
    return { grants: await authority.people.signOutEverywhere(subjects, "by_admin", by), clients: 0 };
  return authority.db.transaction().execute(async (transaction) => ({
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

function clientsIn({ clientId, clientRef, grantedSubjects: granted = [] }: ResolvedSelection): string[] {
  if (clientId) return clientRef ? [clientRef] : [];
  const prefix = principal.client("");
  return granted.filter((subject) => subject.startsWith(prefix)).map((subject) => subject.slice(prefix.length));
}
