import type { FastifyReply } from "fastify";
import type { Person } from "../../domain/people/people.ts";
import { PageError } from "../../platform/errors.ts";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";
import { type BrowserContext, type BrowserDependencies, confirmedContext } from "../../ui/browser-context.ts";

export interface AdminAccessDependencies extends BrowserDependencies {
  settings: AuthServerSettings;
}

export function isAdmin(settings: AuthServerSettings, { groups }: Person): boolean {
  return groups.some((group) => settings.SCOPEWARD_ADMIN_GROUPS?.includes(group));
}

/** Undefined if no one is signed in. Throws unless the identity provider has recently confirmed an admin group. */
export async function requireAdmin(
  deps: AdminAccessDependencies,
  reply: FastifyReply,
): Promise<(BrowserContext & { person: Person }) | undefined> {
  const context = await confirmedContext(deps, reply);
  const { person } = context;
  if (!person) return undefined;
  if (isAdmin(deps.settings, person)) return { ...context, person };
  const message = deps.settings.SCOPEWARD_ADMIN_GROUPS?.length
    ? "You are in none of the admin groups."
    : "No group has been made an admin group. Set the chart's console.adminGroups, or SCOPEWARD_ADMIN_GROUPS.";
  throw new PageError("access_denied", message, {
    title: "The console is for admins",
    facts: {
      "Signed in as": [person.username ?? person.subject],
      "Your groups": person.groups.length > 0 ? person.groups : ["(none)"],
    },
  });
}
