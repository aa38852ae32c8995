import { hash } from "node:crypto";
import type { FastifyReply } from "fastify";
import { OAuthError } from "../errors.ts";
import type { RedisConnection } from "../redis/connection.ts";
import type { AuthServerSettings } from "../settings/settings.ts";
import { addressOf } from "./address.ts";
import { FailureBudget } from "./failure-budget.ts";
import { SlidingWindow, type Step, type Usage } from "./sliding-window.ts";

const RULES = {
  authorize: ["SCOPEWARD_LIMIT_AUTHORIZE", "sign-in requests"],
  tokenFailures: ["SCOPEWARD_LIMIT_TOKEN_FAILURES", "failed token requests"],
  introspectFailures: ["SCOPEWARD_LIMIT_INTROSPECT_FAILURES", "failed introspections"],
  passwordFailures: ["SCOPEWARD_LIMIT_PASSWORD_FAILURES", "wrong passwords"],
  userCodeFailures: ["SCOPEWARD_LIMIT_USER_CODE_FAILURES", "wrong codes"],
  client: ["SCOPEWARD_LIMIT_CLIENT", "requests of an authenticated client"],
  other: ["SCOPEWARD_LIMIT_OTHER", "requests"],
} as const;

export type RateLimitRule = keyof typeof RULES;

/** Anyone can claim to be a new browser, so all the strangers at one address share this many times a limit. */
const ADDRESS_MULTIPLIER = 30;

/** The limits on requests a minute. `who` is whatever tells one caller from the next. */
export class RateLimits {
  readonly #settings: AuthServerSettings;
  readonly #window: SlidingWindow;
  readonly #misses: FailureBudget;
  readonly #countedIfRefused = new WeakMap<FastifyReply, [RateLimitRule, string]>();

  constructor(settings: AuthServerSettings, redis: RedisConnection | undefined) {
    const burst = Math.max(30, settings.SCOPEWARD_LIMIT_OTHER);
    this.#misses = new FailureBudget({ burst, perSecond: 20, queue: 5, what: "requests with unknown ids or cookies" });
    this.#settings = settings;
    this.#window = new SlidingWindow(redis);
  }

  /** Counts the request, or refuses it. */
  count(reply: FastifyReply, rule: RateLimitRule, who: string): Promise<void> {
    return this.#enforce(reply, rule, who, 1);
  }

  /** For a caller who has proved nothing, and so could change `who` at will. */
  async countUnauthenticated(reply: FastifyReply, rule: RateLimitRule, who: string): Promise<void> {
    await this.checkAddress(reply, rule);
    await this.#enforce(reply, rule, who, 1);
    await this.countAddress(reply, rule);
  }

  /** Call it before counting by a `who` that the caller chooses, or a flood would make a counter with each request. */
  checkAddress(reply: FastifyReply, rule: RateLimitRule): Promise<void> {
    return this.#enforce(reply, rule, addressCallerOf(reply), 0, ADDRESS_MULTIPLIER);
  }

  countAddress(reply: FastifyReply, rule: RateLimitRule): Promise<void> {
    return this.#enforce(reply, rule, addressCallerOf(reply), 1, ADDRESS_MULTIPLIER);
  }

  /** Refuses the request if the limit has been reached. It is counted only if `countRefused` is then called. */
  async countIfRefused(reply: FastifyReply, rule: RateLimitRule, who: string): Promise<void> {
    await this.check(reply, rule, who);
    this.#countedIfRefused.set(reply, [rule, who]);
  }

  async countRefused(reply: FastifyReply): Promise<void> {
    const [rule, who = ""] = this.#countedIfRefused.get(reply) ?? [];
    if (rule) setHeaders(reply, await this.#use(rule, who, 1, 1));
  }

  /** For a query that must come before the caller can be counted. Those that find nothing are limited by address. */
  limitMisses<T>(reply: FastifyReply, what: string, query: () => Promise<T | undefined>): Promise<T | undefined> {
    return this.#misses.attempt(`${what} ${addressOf(reply.request)}`, {
      run: query,
      isFailure: ({ value, error }) => value === undefined && error === undefined,
      mayQueue: true,
    });
  }

  /** Refuses the request if the limit has been reached, and does not count it. */
  check(reply: FastifyReply, rule: RateLimitRule, who: string): Promise<void> {
    return this.#enforce(reply, rule, who, 0);
  }

  async refund(rule: RateLimitRule, who: string): Promise<void> {
    await this.#window.count(keyOf(rule, who), 0, -1);
  }

  refundAddress(reply: FastifyReply, rule: RateLimitRule): Promise<void> {
    return this.refund(rule, addressCallerOf(reply));
  }

  async #enforce(reply: FastifyReply, rule: RateLimitRule, who: string, step: Step, times = 1): Promise<void> {
    const usage = await this.#use(rule, who, step, times);
    const { isAllowed, limit, resetSeconds } = usage;
    if (isAllowed && (step === 0 || times > 1)) return;
    setHeaders(reply, usage);
    if (isAllowed) return;
    reply.header("retry-after", resetSeconds);
    const [setting, what] = RULES[rule];
    const message = `The limit of ${limit} ${what} a minute is reached. Try again in ${resetSeconds} s.`;
    throw new OAuthError("too_many_requests", message, { cause: setting });
  }

  async #use(rule: RateLimitRule, who: string, step: Step, times: number): Promise<Usage & { limit: number }> {
    const limit = this.#settings[RULES[rule][0]] * times;
    return { ...(await this.#window.count(keyOf(rule, who), limit, step)), limit };
  }
}

function setHeaders(reply: FastifyReply, { limit, used, resetSeconds }: Usage & { limit: number }): void {
  reply.headers({
    "x-ratelimit-limit": limit,
    "x-ratelimit-remaining": Math.max(0, limit - used),
    "x-ratelimit-reset": resetSeconds,
  });
}

function addressCallerOf({ request }: FastifyReply): string {
  return `crowd ${addressOf(request)}`;
}

/** A digest, so that a key is short and Redis holds no names. */
function keyOf(rule: RateLimitRule, who: string): string {
  return `scopeward:limit:${rule}:${hash("sha256", who, "base64url").slice(0, 22)}`;
}
