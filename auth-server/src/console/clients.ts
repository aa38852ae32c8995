import { sql } from "kysely";
import { parseInput } from "../http.ts";
import { html } from "../pages/html.ts";
import { badge, nextPage, pathWith, shown, table } from "../pages/tables.ts";
import { activityLink, field, filters, listQuery, PAGE, pageOf, type Section } from "./section.ts";

interface Row {
  id: string;
  name: string | null;
  source: string;
  proof: string;
  grantTypes: string[];
  isTrusted: boolean;
  grants: number;
}

/** OAuthClients first. Anyone can register, so of the others only those that someone has consented to. */
export const clients: Section = async (viewing) => {
  const { q, cursor } = parseInput(listQuery, viewing.query);
  const found = await sql<Row>`
    select *, (select count(*)::int from grants where client_id = listed.id and revoked_at is null and expires_at > now()) as grants
    from (
      select * from (
        select 1 as rank, client_id as id, profile->>'displayName' as name, 'OAuthClient ' || ref as source,
          case when profile ? 'isPublic' then 'Public' when profile ? 'serviceAccount' then 'Service account'
            when profile ? 'trustedIssuer' then 'Trusted issuer' when profile ?| '{jwks,jwksUri}' then 'Key' else 'Secret' end as proof,
          to_jsonb(grant_types) as "grantTypes", profile ? 'isTrusted' as "isTrusted" from clients
        union all
        select 2, client_id, metadata->>'name', case when management_hash is null then 'Metadata document' else 'Registered itself' end,
          case when metadata->'methods' ? 'none' then 'Public' when secret_hash is null then 'Key' else 'Secret' end,
          metadata->'grantTypes', false from outside_clients where is_used
      ) as known where strpos(lower(concat_ws(' ', id, name, source)), lower(${q})) > 0
      order by rank, id offset ${cursor} limit ${PAGE + 1}
    ) as listed order by rank, id`.execute(viewing.authority.slowDb);
  const { rows, next } = pageOf(found.rows, cursor);
  const cells = rows.map(({ id, name, source, proof, grantTypes, isTrusted, grants }) => [
    html`${activityLink({ client: id }, id)} ${isTrusted && badge("good", "Trusted")}<small>${shown(name)}</small>`,
    source,
    proof,
    grantTypes.join(", "),
    grants > 0
      ? html`<a href="${pathWith("/admin/grants", { client: id })}" aria-label="${grants} ${grants === 1 ? "grant" : "grants"} of ${id}">${grants}</a>`
      : 0,
  ]);
  return html`${filters("/admin/clients", field(viewing, "q", "Id or name"))}
${table("Clients", ["Client", "Source", "Authentication", "Grant types", "Grants"], cells, q ? "No client matches." : "There is no client yet.")}
${nextPage("/admin/clients", viewing.query, next)}
<p class="quiet">A client that is no OAuthClient chose its own name, and shows here once someone has allowed it.</p>`;
};
