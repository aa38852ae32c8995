import { sql } from "kysely";
import type { ClientMetadata } from "../../platform/database/column-types.ts";
import type { ClientProfile, Database } from "../../platform/database/tables.ts";
import { parseInput } from "../../platform/input.ts";
import { html } from "../../ui/pages/html.ts";
import { badge, nextPage, pathWith, table, untrustedText } from "../../ui/pages/tables.ts";
import { activityLink, filterForm, listQuery, PAGE_SIZE, pageOf, type Section, textField } from "./section.ts";

type Row = { id: string; grants: number } & (
  | { ref: string; about: ClientProfile; grant_types: string[] }
  | { ref: null; about: ClientMetadata; is_registered: boolean }
);

interface Summary {
  name?: string;
  source: string;
  authentication: string;
  grantTypes: string[];
  isTrusted?: boolean;
}

function summaryOf(row: Row): Summary {
  if (row.ref === null) {
    const { name, grantTypes, methods, keys } = row.about;
    const authentication = methods.includes("none") ? "Public" : keys ? "Key" : "Secret";
    return {
      name,
      grantTypes,
      authentication,
      source: row.is_registered ? "Registered itself" : "Metadata document",
    };
  }
  const { displayName: name, isTrusted, isPublic, serviceAccount, trustedIssuer, jwks, jwksUri } = row.about;
  const authenticationMethods = {
    Public: isPublic,
    "Service account": serviceAccount,
    "Trusted issuer": trustedIssuer,
    Key: jwks ?? jwksUri,
  };
  const [authentication = "Secret"] = Object.entries(authenticationMethods).find(([, given]) => given) ?? [];
  return { name, isTrusted, authentication, grantTypes: row.grant_types, source: `OAuthClient ${row.ref}` };
}

/**
 * Lists OAuthClients first. Anyone can register, so a dynamic client is listed only once someone has consented to it.
 */
export const clients: Section<{ slowDb: Database }> = async ({ slowDb }, page) => {
  const { q, cursor } = parseInput(listQuery, page.query);
  // Read the JSON columns whole: Postgres cannot query JSON that contains a NUL, and a client may have sent one.
  const found = await sql<Row>`
    select *, (select count(*)::int from grants where client_id = listed.id and revoked_at is null and expires_at > now()) as grants
    from (
      select * from (
        select client_id as id, ref, profile as about, grant_types, false as is_registered from clients
        union all select client_id, null, metadata, null, management_hash is not null from outside_clients where is_used
      ) as known where strpos(lower(concat_ws(' ', id, ref, about)), lower(${q})) > 0
      order by ref, id offset ${cursor} limit ${PAGE_SIZE + 1}
    ) as listed order by ref, id`.execute(slowDb);
  const { rows, next } = pageOf(
    found.rows.map((row) => ({ ...row, ...summaryOf(row) })),
    cursor,
  );
  const cells = rows.map(({ id, name, source, authentication, grantTypes, isTrusted, grants }) => [
    html`${activityLink({ client: id }, id)} ${isTrusted && badge("good", "Trusted")}<small>${untrustedText(name)}</small>`,
    source,
    authentication,
    grantTypes.join(", "),
    grants > 0
      ? html`<a href="${pathWith("/admin/grants", { client: id })}" aria-label="${grants} ${grants === 1 ? "grant" : "grants"} of ${id}">${grants}</a>`
      : 0,
  ]);
  return html`${filterForm("/admin/clients", textField(page, "q", "Id or name"))}
${table("Clients", ["Client", "Source", "Authentication", "Grant types", "Grants"], cells, q ? "No client matches." : "There is no client yet.")}
${nextPage("/admin/clients", page.query, next)}
<p class="quiet">A client that is no OAuthClient chose its own name, and shows here once someone has allowed it.</p>`;
};
