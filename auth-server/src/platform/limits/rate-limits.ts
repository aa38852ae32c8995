import { hash } from "node:crypto";
import type { FastifyReply } from "fastify";
import { OAuthError } from "../errors.ts";
import type { RedisConnection } from "../redis/connection.ts";
import type { AuthServerSettings } from "../settings/settings.ts";
import { addressOf } from "./address.ts";
import { FailureBudget } from "./failure-budget.ts";
import { SharedLimiter } from "./shared-limiter.ts";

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

/**
 * Anyone can pose as a new caller, so all unauthenticated callers at one address also share a limit this many times as
 * high.
 */
const ADDRESS_MULTIPLIER = 30;
const WINDOW_MS = 60_000;

/** Both refuse a request that is over the limit, but only `count` counts it. */
type Mode = "count" | "check";

interface Usage {
  isAllowed: boolean;
  limit: number;
  remaining: number;
  resetSeconds: number;
}

/**
 * Per-minute rate limits on the auth server's endpoints, including the lockout after wrong passwords, secrets and
 * codes. `caller` is any string that identifies whose count to use.
 */
export class RateLimits {
  readonly #settings: AuthServerSettings;
  readonly #limiter: SharedLimiter;
  readonly #misses: FailureBudget;
  readonly #countedIfRefused = new WeakMap<FastifyReply, [RateLimitRule, string]>();

  constructor(settings: AuthServerSettings, redis: RedisConnection | undefined) {
    const burst = Math.max(30, settings.SCOPEWARD_LIMIT_OTHER);
    this.#misses = new FailureBudget({ burst, perSecond: 20, queue: 5, what: "requests with unknown ids or cookies" });
    this.#settings = settings;
    this.#limiter = new SharedLimiter(redis, { maxLocalKeys: 50_000 });
  }

  /** Counts the request, or refuses it. */
  count(reply: FastifyReply, rule: RateLimitRule, caller: string): Promise<void> {
    return this.#enforce(reply, rule, caller, "count");
  }

  /** For an unauthenticated caller, who can change `caller` at will. It also counts the request against its address. */
  async countUnauthenticated(reply: FastifyReply, rule: RateLimitRule, caller: string): Promise<void> {
    await this.checkAddress(reply, rule);
    await this.#enforce(reply, rule, caller, "count");
    await this.countAddress(reply, rule);
  }

  /**
   * Call this before counting by a `caller` that the client chooses. Otherwise a flood would create a counter with each
   * request.
   */
  checkAddress(reply: FastifyReply, rule: RateLimitRule): Promise<void> {
    return this.#enforce(reply, rule, addressCallerOf(reply), "check", ADDRESS_MULTIPLIER);
  }

  countAddress(reply: FastifyReply, rule: RateLimitRule): Promise<void> {
    return this.#enforce(reply, rule, addressCallerOf(reply), "count", ADDRESS_MULTIPLIER);
  }

  /** Refuses the request if the limit has been reached. It is counted only if `countRefused` is then called. */
  async countIfRefused(reply: FastifyReply, rule: RateLimitRule, caller: string): Promise<void> {
    await this.check(reply, rule, caller);
    this.#countedIfRefused.set(reply, [rule, caller]);
  }

  async countRefused(reply: FastifyReply): Promise<void> {
    const [rule, caller = ""] = this.#countedIfRefused.get(reply) ?? [];
    if (rule) setHeaders(reply, await this.#take(rule, caller, "count"));
  }

  /**
   * Runs a lookup that must happen before the caller is known. Lookups that find nothing are rate-limited by address.
   */
  limitMisses<T>(reply: FastifyReply, what: string, query: () => Promise<T | undefined>): Promise<T | undefined> {
    return this.#misses.attempt(`${what} ${addressOf(reply.request)}`, {
      run: query,
      isFailure: ({ value, error }) => value === undefined && error === undefined,
      mayQueue: true,
    });
  }

  /** Refuses the request if the limit has been reached, and does not count it. */
  check(reply: FastifyReply, rule: RateLimitRule, caller: string): Promise<void> {
    return this.#enforce(reply, rule, caller, "check");
  }

  async refund(rule: RateLimitRule, caller: string): Promise<void> {
    await this.#limiter.refund(keyOf(rule, caller));
  }

  refundAddress(reply: FastifyReply, rule: RateLimitRule): Promise<void> {
    return this.refund(rule, addressCallerOf(reply));
  }

  async #enforce(reply: FastifyReply, rule: RateLimitRule, caller: string, mode: Mode, multiplier = 1): Promise<void> {
    const usage = await this.#take(rule, caller, mode, multiplier);
    const { isAllowed, limit, resetSeconds } = usage;
    // An allowed request's headers describe only the caller's own limit, and only if the request was counted.
    if (isAllowed && (mode === "check" || multiplier > 1)) return;
    setHeaders(reply, usage);
    if (isAllowed) return;
    reply.header("retry-after", resetSeconds);
    const [setting, what] = RULES[rule];
    const message = `The limit of ${limit} ${what} a minute is reached. Try again in ${resetSeconds} s.`;
    throw new OAuthError("too_many_requests", message, { cause: setting });
  }

  async #take(rule: RateLimitRule, caller: string, mode: Mode, multiplier = 1): Promise<Usage> {
    const limit = this.#settings[RULES[rule][0]] * multiplier;
    const { exceeded, remaining, resetMs } = await this.#limiter.take([
      { key: keyOf(rule, caller), calls: limit, perMs: WINDOW_MS, count: 1, onlyAsks: mode === "check" },
    ]);
    return { isAllowed: !exceeded, limit, remaining, resetSeconds: Math.ceil(resetMs / 1000) };
  }
}

function setHeaders(reply: FastifyReply, { limit, remaining, resetSeconds }: Usage): void {
  reply.headers({ "x-ratelimit-limit": limit, "x-ratelimit-remaining": remaining, "x-ratelimit-reset": resetSeconds });
}

function addressCallerOf({ request }: FastifyReply): string {
  return `address ${addressOf(request)}`;
}

/**
 * The caller is hashed, so that keys are short and Redis holds no names. Do not use the prefix `scopeward:limit:`: during
 * an upgrade, older replicas keep another data type under it.
 */
function keyOf(rule: RateLimitRule, caller: string): string {
  return `scopeward:requests:${rule}:${hash("sha256", caller, "base64url").slice(0, 22)}`;
}
