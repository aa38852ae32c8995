import { hash } from "node:crypto";
import type { FastifyReply } from "fastify";
import { equal } from "../catalog/secret-hash.ts";
import { addressOf } from "../limits/address.ts";
import type { Rule } from "../limits/limits.ts";
import type { Authority } from "../oauth/authority.ts";
import { OAuthError } from "../oauth/errors.ts";
import { Form } from "../oauth/form.ts";
import { type Person, RECENT_MS } from "./people.ts";

/** A request from a browser. */
export interface Visit {
  reply: FastifyReply;
  /** The hash of the browser's cookie. */
  browser: string;
  isNewBrowser: boolean;
  person?: Person;
  /** Whom it was counted against. */
  countedAs: string;
}

/**
 * Finds who is there, and counts the request against them. A browser that has never been here counts against its
 * address, together with `clientId`; the answer gives it a cookie, and with that an allowance of its own.
 */
export async function visitOf(
  { sessions, people, limits }: Authority,
  reply: FastifyReply,
  rule: Rule = "other",
  clientId = "",
): Promise<Visit> {
  const { hash: browser, isNew } = sessions.browserOf(reply);
  const subject = await sessions.subjectOf(reply);
  const person = subject ? await people.find(subject) : undefined;
  const countedAs = person?.subject ?? (isNew ? `${addressOf(reply.request)} ${hash("sha256", clientId)}` : browser);
  if (person) await limits.count(reply, rule, countedAs);
  else {
    await limits.countStranger(reply, rule, countedAs).catch((error) => {
      if (isNew && reply.request.method === "GET") reply.header("refresh", "1");
      throw error;
    });
  }
  return { reply, browser, isNewBrowser: isNew, person, countedAs };
}

/** By the session's cookie alone, never a token, and with groups that the provider has lately confirmed. */
export async function confirmedVisit(authority: Authority, reply: FastifyReply): Promise<Visit> {
  const visit = await visitOf(authority, reply);
  return { ...visit, person: visit.person && (await authority.people.confirm(visit.person.subject, RECENT_MS)) };
}

/** What a form must send back. Other sites cannot know it, and `Origin` will not do, since some browsers send null. */
export function formTokenOf({ masterKey }: Authority, { browser }: Visit, subject = ""): string {
  return masterKey.derive("form", browser, subject);
}

/** The posted form, if it was shown in this browser, and to `subject` where it acts for someone. */
export function postedForm({ masterKey }: Authority, visit: Visit, subject = ""): Form {
  const form = new Form(visit.reply.request.body);
  const tokens = masterKey.deriveWithEach("form", visit.browser, subject);
  if (tokens.some((token) => equal(form.optional("form_token") ?? "", token))) return form;
  throw new OAuthError(
    "access_denied",
    "The form is out of date, or cookies are blocked. Go back and reload the page.",
  );
}
