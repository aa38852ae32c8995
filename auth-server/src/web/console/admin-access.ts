import type { FastifyReply } from "fastify";
import type { Person } from "../../domain/people/people.ts";
import type { Services } from "../../main/services.ts";
import { PageError } from "../../platform/errors.ts";
import { type BrowserContext, confirmedContext } from "../../ui/browser-context.ts";

export function isAdmin({ settings }: Services, { groups }: Person): boolean {
  return groups.some((group) => settings.SCOPEWARD_ADMIN_GROUPS?.includes(group));
}

/** Undefined if no one is signed in. It goes by groups that the provider has lately confirmed, or not at all. */
export async function requireAdmin(
  authority: Services,
  reply: FastifyReply,
): Promise<(BrowserContext & { person: Person }) | undefined> {
  const visit = await confirmedContext(authority, reply);
  const { person } = visit;
  if (!person) return undefined;
  if (isAdmin(authority, person)) return { ...visit, person };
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
