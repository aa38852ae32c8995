import { hash } from "node:crypto";
import type { FastifyReply } from "fastify";
import { type People, type Person, RECHECK_INTERVAL_MS } from "../domain/people/people.ts";
import type { Sessions } from "../domain/people/sessions.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { RateLimitRule, RateLimits } from "../platform/limits/rate-limits.ts";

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

export interface BrowserDependencies {
  sessions: Sessions;
  people: People;
  limits: RateLimits;
}

/**
 * Finds who is there, and counts the request against them. A browser that has never been here counts against its
 * address, together with `clientId`; the answer gives it a cookie, and with that an allowance of its own.
 */
export async function browserContextOf(
  deps: BrowserDependencies,
  reply: FastifyReply,
  rule: RateLimitRule = "other",
  clientId = "",
): Promise<BrowserContext> {
  const { sessions, limits } = deps;
  const { hash: browser, isNew } = sessions.browserOf(reply);
  const person = await personOf(deps, reply, rule);
  const countedAs = person?.subject ?? (isNew ? `${addressOf(reply.request)} ${hash("sha256", clientId)}` : browser);
  if (person) await countKnown(deps, reply, rule, countedAs);
  else if (isNew) {
    await limits.countUnauthenticated(reply, rule, countedAs).catch((error) => {
      if (reply.request.method === "GET") reply.header("refresh", "1");
      throw error;
    });
  } else {
    await limits.checkAddress(reply, rule);
    await countKnown(deps, reply, rule, countedAs);
    await limits.countAddress(reply, rule);
  }
  return { reply, browserHash: browser, isNewBrowser: isNew, person, rateLimitKey: countedAs };
}

/** Someone who is past their limit is refused before the queries. */
async function personOf(
  { sessions, people, limits }: BrowserDependencies,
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
async function countKnown(
  { limits }: { limits: RateLimits },
  reply: FastifyReply,
  rule: RateLimitRule,
  who: string,
): Promise<void> {
  await limits.count(reply, "other", counterOf(rule, who));
  if (rule !== "other") await limits.countIfRefused(reply, rule, who);
}

function counterOf(rule: RateLimitRule, who: string): string {
  return rule === "other" ? who : `${rule} ${who}`;
}

/** By the session's cookie alone, never a token, and with groups that the provider has lately confirmed. */
export async function confirmedContext(deps: BrowserDependencies, reply: FastifyReply): Promise<BrowserContext> {
  const visit = await browserContextOf(deps, reply);
  return {
    ...visit,
    person: visit.person && (await deps.people.confirm(visit.person.subject, RECHECK_INTERVAL_MS)),
  };
}

export { csrfToken, verifyCsrf } from "./csrf.ts";
