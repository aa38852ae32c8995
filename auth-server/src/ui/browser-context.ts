import { hash } from "node:crypto";
import type { FastifyReply } from "fastify";
import { type Person, RECHECK_INTERVAL_MS } from "../domain/people/people.ts";
import type { Services } from "../main/services.ts";
import { OAuthError } from "../platform/errors.ts";
import { Form } from "../platform/form.ts";
import { constantTimeEqual } from "../platform/keys/secret-hash.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { RateLimitRule } from "../platform/limits/rate-limits.ts";

/** A request from a browser. */
export interface BrowserContext {
  reply: FastifyReply;
  /** The hash of the browser's cookie. */
  browserHash: string;
  isNewBrowser: boolean;
  person?: Person;
  /** Whom it was counted against. */
  rateLimitKey: string;
}

/**
 * Finds who is there, and counts the request against them. A browser that has never been here counts against its
 * address, together with `clientId`; the answer gives it a cookie, and with that an allowance of its own.
 */
export async function browserContextOf(
  authority: Services,
  reply: FastifyReply,
  rule: RateLimitRule = "other",
  clientId = "",
): Promise<BrowserContext> {
  const { sessions, limits } = authority;
  const { hash: browser, isNew } = sessions.browserOf(reply);
  const person = await personOf(authority, reply, rule);
  const countedAs = person?.subject ?? (isNew ? `${addressOf(reply.request)} ${hash("sha256", clientId)}` : browser);
  if (person) await countKnown(authority, reply, rule, countedAs);
  else if (isNew) {
    await limits.countUnauthenticated(reply, rule, countedAs).catch((error) => {
      if (reply.request.method === "GET") reply.header("refresh", "1");
      throw error;
    });
  } else {
    await limits.checkAddress(reply, rule);
    await countKnown(authority, reply, rule, countedAs);
    await limits.countAddress(reply, rule);
  }
  return { reply, browserHash: browser, isNewBrowser: isNew, person, rateLimitKey: countedAs };
}

/** Someone who is past their limit is refused before the queries. */
async function personOf(
  { sessions, people, limits }: Services,
  reply: FastifyReply,
  rule: RateLimitRule,
): Promise<Person | undefined> {
  const session = sessions.peek(reply);
  if (!session) return undefined;
  const find = async (): Promise<Person | undefined> => {
    const subject = await sessions.subjectOf(reply);
    const person = subject ? await people.find(subject) : undefined;
    if (!person) sessions.markEnded(reply);
    return person;
  };
  // A cookie that was issued here has a budget of its own, which made-up ones from its address cannot use up.
  if (!session.lastSubject) return limits.limitMisses(reply, session.isIssuedHere ? session.hash : "session", find);
  await limits.check(reply, "other", counterOf(rule, session.lastSubject));
  return find();
}

/** Every request counts against the general limit. Only those that fail count against a stricter one. */
async function countKnown({ limits }: Services, reply: FastifyReply, rule: RateLimitRule, who: string): Promise<void> {
  await limits.count(reply, "other", counterOf(rule, who));
  if (rule !== "other") await limits.countIfRefused(reply, rule, who);
}

function counterOf(rule: RateLimitRule, who: string): string {
  return rule === "other" ? who : `${rule} ${who}`;
}

/** By the session's cookie alone, never a token, and with groups that the provider has lately confirmed. */
export async function confirmedContext(authority: Services, reply: FastifyReply): Promise<BrowserContext> {
  const visit = await browserContextOf(authority, reply);
  return {
    ...visit,
    person: visit.person && (await authority.people.confirm(visit.person.subject, RECHECK_INTERVAL_MS)),
  };
}

/** What a form must send back. Other sites cannot know it, and `Origin` will not do, since some browsers send null. */
export function csrfToken({ masterKey }: Services, { browserHash: browser }: BrowserContext, subject = ""): string {
  return masterKey.derive("form", browser, subject);
}

/** The posted form, if it was shown in this browser, and to `subject` where it acts for someone. */
export function verifyCsrf({ masterKey }: Services, visit: BrowserContext, subject = ""): Form {
  const form = new Form(visit.reply.request.body);
  const tokens = masterKey.deriveWithEach("form", visit.browserHash, subject);
  if (tokens.some((token) => constantTimeEqual(form.optional("form_token") ?? "", token))) return form;
  throw new OAuthError(
    "access_denied",
    "The form is out of date, or cookies are blocked. Go back and reload the page.",
  );
}
