import { listGrants } from "../../domain/grants/list-grants.ts";
import { parseInput } from "../../platform/input.ts";
import { timeAgo } from "../../ui/pages/components.ts";
import { html } from "../../ui/pages/html.ts";
import { badge, nextPage, table, untrustedText } from "../../ui/pages/tables.ts";
import { grantQuery } from "../admin/queries.ts";
import { resolveSelection, type SelectionDependencies } from "../admin/selection.ts";
import {
  actionButton,
  activityLink,
  filterForm,
  PAGE_SIZE,
  type Section,
  selectField,
  textField,
  withErrorNotice,
} from "./section.ts";

export const grants: Section<SelectionDependencies> = async (deps, page) => {
  const { query } = page;
  const results = await withErrorNotice(page, async () => {
    const given = parseInput(grantQuery, { limit: PAGE_SIZE, ...query });
    const { grants: found, next } = await listGrants(deps.db, await resolveSelection(deps, given), given);
    const rows = found.map(
      ({ id, state, kind, subject, username = subject, clientId, clientName, server, ...grant }) => [
        html`${activityLink({ subject }, username)}${grant.actor && html`<small>by ${untrustedText(grant.actor)}</small>`}`,
        html`${untrustedText(clientName)}<small>${untrustedText(clientId)} · ${kind}</small>`,
        html`${untrustedText(server)}<small>${untrustedText(grant.scopes.join(", "))}</small>`,
        grant.lastUsedAt ? timeAgo(grant.lastUsedAt) : "Never",
        state === "active" || state === "pending"
          ? actionButton(page, `/admin/grants/${id}/revoke`, "Revoke", `Revoke ${clientName} for ${username}`)
          : html`${badge("plain", state)}<small>${grant.revokedReason}</small>`,
      ],
    );
    return html`${table("Grants", ["Person", "App", "Server and scopes", "Last used", "Access"], rows, "There are no such grants.")}
${nextPage("/admin/grants", query, next)}`;
  });
  return html`${filterForm(
    "/admin/grants",
    textField(page, "person", "Person"),
    textField(page, "client", "Client"),
    textField(page, "server", "Server"),
    selectField(page, "all", "State", { "": "In force", true: "Also ended" }),
  )}${results}`;
};
