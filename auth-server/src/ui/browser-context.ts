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
  /** The key under which the request was rate limited. */
  rateLimitKey: string;
}

export interface BrowserDependencies {
  sessions: Sessions;
  people: People;
  limits: RateLimits;
}

/**
 * Identifies the browser and the signed-in person, and applies their rate limits. A new browser is limited by its
 * address and `clientId`. The response sets a cookie, which gives the browser its own quota.
 */
export async function browserContextOf(
  deps: BrowserDependencies,
  reply: FastifyReply,
  rule: RateLimitRule = "other",
  clientId = "",
): Promise<BrowserContext> {
  const { sessions, limits } = deps;
  const { hash: browserHash, isNew } = sessions.browserOf(reply);
  const person = await personOf(deps, reply, rule);
  const rateLimitKey =
    person?.subject ?? (isNew ? `${addressOf(reply.request)} ${hash("sha256", clientId)}` : browserHash);
  if (person) await countRequest(deps, reply, rule, rateLimitKey);
  else if (isNew) {
    await limits.countUnauthenticated(reply, rule, rateLimitKey).catch((error) => {
      if (reply.request.method === "GET") reply.header("refresh", "1");
      throw error;
    });
  } else {
    await limits.checkAddress(reply, rule);
    await countRequest(deps, reply, rule, rateLimitKey);
    await limits.countAddress(reply, rule);
  }
  return { reply, browserHash, isNewBrowser: isNew, person, rateLimitKey };
}

/** Checks the rate limit before making any database query. */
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
  // A cookie with a valid MAC has its own quota, which forged cookies from the same address cannot exhaust.
  if (!session.lastSubject) return limits.limitMisses(reply, session.isIssuedHere ? session.hash : "session", find);
  await limits.check(reply, "other", counterOf(rule, session.lastSubject));
  return find();
}

/**
 * Every request counts against the general rate limit. Only failed requests count against the rule's stricter limit.
 */
async function countRequest(
  { limits }: { limits: RateLimits },
  reply: FastifyReply,
  rule: RateLimitRule,
  key: string,
): Promise<void> {
  await limits.count(reply, "other", counterOf(rule, key));
  if (rule !== "other") await limits.countIfRefused(reply, rule, key);
}

function counterOf(rule: RateLimitRule, key: string): string {
  return rule === "other" ? key : `${rule} ${key}`;
}

/**
 * Authenticates by session cookie only, never by token. The person's groups have recently been confirmed by their
 * identity provider.
 */
export async function confirmedContext(deps: BrowserDependencies, reply: FastifyReply): Promise<BrowserContext> {
  const context = await browserContextOf(deps, reply);
  return {
    ...context,
    person: context.person && (await deps.people.confirm(context.person.subject, RECHECK_INTERVAL_MS)),
  };
}
