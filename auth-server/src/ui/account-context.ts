import type { FastifyReply } from "fastify";
import { type Person, RECHECK_INTERVAL_MS } from "../domain/people/people.ts";
import type { Services } from "../main/services.ts";
import { OAuthError } from "../platform/errors.ts";
import { type BrowserContext, browserContextOf } from "./browser-context.ts";

/** While their provider is away, a person can still revoke an app. */
export async function accountPageContext(authority: Services, reply: FastifyReply): Promise<BrowserContext> {
  const visit = await browserContextOf(authority, reply);
  const { person } = visit;
  return {
    ...visit,
    person: person && (await authority.people.confirm(person.subject, RECHECK_INTERVAL_MS).catch(() => person)),
  };
}

export async function requireSignedIn(authority: Services, reply: FastifyReply): Promise<Person> {
  const { person } = await accountPageContext(authority, reply);
  if (!person) throw new OAuthError("login_required", `Sign in at ${authority.issuer}/account, and send its cookie.`);
  return person;
}
