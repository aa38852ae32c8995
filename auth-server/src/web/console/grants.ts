import { listGrants } from "../../domain/grants/listing.ts";
import { parseInput } from "../../platform/input.ts";
import { html } from "../../ui/pages/html.ts";
import { ago } from "../../ui/pages/parts.ts";
import { badge, nextPage, shown, table } from "../../ui/pages/tables.ts";
import { grantQuery } from "../admin/queries.ts";
import { resolveSelection } from "../admin/selection.ts";
import { action, activityLink, choice, field, filters, orNotice, PAGE, type Section } from "./section.ts";

export const grants: Section = async (viewing) => {
  const { authority, query } = viewing;
  const results = await orNotice(viewing, async () => {
    const given = parseInput(grantQuery, { limit: PAGE, ...query });
    const { grants: found, next } = await listGrants(authority.db, await resolveSelection(authority, given), given);
    const rows = found.map(
      ({ id, state, kind, subject, username = subject, clientId, clientName, server, ...grant }) => [
        html`${activityLink({ subject }, username)}${grant.actor && html`<small>by ${shown(grant.actor)}</small>`}`,
        html`${shown(clientName)}<small>${shown(clientId)} · ${kind}</small>`,
        html`${shown(server)}<small>${shown(grant.scopes.join(", "))}</small>`,
        grant.lastUsedAt ? ago(grant.lastUsedAt) : "Never",
        state === "active" || state === "pending"
          ? action(viewing, `/admin/grants/${id}/revoke`, "Revoke", `Revoke ${clientName} for ${username}`)
          : html`${badge("plain", state)}<small>${grant.revokedReason}</small>`,
      ],
    );
    return html`${table("Grants", ["Person", "App", "Server and scopes", "Last used", "Access"], rows, "There are no such grants.")}
${nextPage("/admin/grants", query, next)}`;
  });
  return html`${filters(
    "/admin/grants",
    field(viewing, "person", "Person"),
    field(viewing, "client", "Client"),
    field(viewing, "server", "Server"),
    choice(viewing, "all", "State", { "": "In force", true: "Also ended" }),
  )}${results}`;
};
