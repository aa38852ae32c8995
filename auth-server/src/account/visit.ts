import type { FastifyReply } from "fastify";
import type { Authority } from "../oauth/authority.ts";
import { OAuthError } from "../oauth/errors.ts";
import { type Person, RECENT_MS } from "../people/people.ts";
import { type Visit, visitOf } from "../people/visit.ts";

/** While their provider is away, a person can still revoke an app. */
export async function lenientVisit(authority: Authority, reply: FastifyReply): Promise<Visit> {
  const visit = await visitOf(authority, reply);
  const { person } = visit;
  return {
    ...visit,
    person: person && (await authority.people.confirm(person.subject, RECENT_MS).catch(() => person)),
  };
}

export async function signedIn(authority: Authority, reply: FastifyReply): Promise<Person> {
  const { person } = await lenientVisit(authority, reply);
  if (!person) throw new OAuthError("login_required", `Sign in at ${authority.issuer}/account, and send its cookie.`);
  return person;
}
