import type { FastifyReply } from "fastify";
import { type Person, RECHECK_INTERVAL_MS } from "../domain/people/people.ts";
import { OAuthError } from "../platform/errors.ts";
import { type BrowserContext, type BrowserDependencies, browserContextOf } from "./browser-context.ts";

export interface AccountContextDependencies extends BrowserDependencies {
  issuer: string;
}

/**
 * Falls back to the stored profile if the identity provider is unavailable, so that a person can still revoke an app.
 */
export async function accountPageContext(
  deps: AccountContextDependencies,
  reply: FastifyReply,
): Promise<BrowserContext> {
  const context = await browserContextOf(deps, reply);
  const { person } = context;
  return {
    ...context,
    person: person && (await deps.people.confirm(person.subject, RECHECK_INTERVAL_MS).catch(() => person)),
  };
}

export async function requireSignedIn(deps: AccountContextDependencies, reply: FastifyReply): Promise<Person> {
  const { person } = await accountPageContext(deps, reply);
  if (!person) throw new OAuthError("login_required", `Sign in at ${deps.issuer}/account, and send its cookie.`);
  return person;
}
