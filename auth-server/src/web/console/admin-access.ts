import type { FastifyReply } from "fastify";
import type { Person } from "../../domain/people/people.ts";
import type { Services } from "../../main/services.ts";
import { PageError } from "../../platform/errors.ts";
import { type BrowserContext, confirmedContext } from "../../ui/browser-context.ts";

export function isAdmin({ settings }: Services, { groups }: Person): boolean {
  return groups.some((group) => settings.SCOPEWARD_ADMIN_GROUPS?.includes(group));
}

/** Undefined if no one is signed in. Throws unless the identity provider has recently confirmed an admin group. */
export async function requireAdmin(
  authority: Services,
  reply: FastifyReply,
): Promise<(BrowserContext & { person: Person }) | undefined> {
  const context = await confirmedContext(authority, reply);
  const { person } = context;
  if (!person) return undefined;
  if (isAdmin(authority, person)) return { ...context, person };
  const message = authority.settings.SCOPEWARD_ADMIN_GROUPS?.length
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
