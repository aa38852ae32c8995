import { hash } from "node:crypto";
import type { FastifyReply } from "fastify";
import { OAuthError } from "../oauth/errors.ts";
import type { RedisConnection } from "../redis/connection.ts";
import type { AuthServerSettings } from "../settings.ts";
import { addressOf } from "./address.ts";
import { SlidingWindow, type Step } from "./sliding-window.ts";

const RULES = {
  authorize: ["SCOPEWARD_LIMIT_AUTHORIZE", "sign-in requests"],
  tokenFailures: ["SCOPEWARD_LIMIT_TOKEN_FAILURES", "failed token requests"],
  introspectFailures: ["SCOPEWARD_LIMIT_INTROSPECT_FAILURES", "failed introspections"],
  passwordFailures: ["SCOPEWARD_LIMIT_PASSWORD_FAILURES", "wrong passwords"],
  userCodeFailures: ["SCOPEWARD_LIMIT_USER_CODE_FAILURES", "wrong codes"],
  client: ["SCOPEWARD_LIMIT_CLIENT", "requests of an authenticated client"],
  other: ["SCOPEWARD_LIMIT_OTHER", "requests"],
} as const;

export type Rule = keyof typeof RULES;

/** Anyone can claim to be a new browser, so all the strangers at one address share this many times a limit. */
const CROWD = 30;

/** The limits on requests a minute. `who` is whatever tells one caller from the next. */
export class Limits {
  readonly #settings: AuthServerSettings;
  readonly #window: SlidingWindow;

  constructor(settings: AuthServerSettings, redis: RedisConnection | undefined) {
    this.#settings = settings;
    this.#window = new SlidingWindow(redis);
  }

  /** Counts the request, or refuses it. */
  count(reply: FastifyReply, rule: Rule, who: string): Promise<void> {
    return this.#enforce(reply, rule, who, 1);
  }

  /** For a caller who has proved nothing, and so could change `who` at will. */
  async countStranger(reply: FastifyReply, rule: Rule, who: string): Promise<void> {
    await this.#enforce(reply, rule, who, 1);
    await this.countCrowd(reply, rule);
  }

  countCrowd(reply: FastifyReply, rule: Rule): Promise<void> {
    return this.#enforce(reply, rule, `crowd ${addressOf(reply.request)}`, 1, CROWD);
  }

  /** Refuses the request if the limit has been reached, and does not count it. */
  check(reply: FastifyReply, rule: Rule, who: string): Promise<void> {
    return this.#enforce(reply, rule, who, 0);
  }

  async forgive(rule: Rule, who: string): Promise<void> {
    await this.#window.count(keyOf(rule, who), 0, -1);
  }

  async #enforce(reply: FastifyReply, rule: Rule, who: string, step: Step, times = 1): Promise<void> {
    const [setting, what] = RULES[rule];
    const limit = this.#settings[setting] * times;
    const { isAllowed, used, resetSeconds } = await this.#window.count(keyOf(rule, who), limit, step);
    if (isAllowed && (step === 0 || times > 1)) return;
    reply.headers({
      "x-ratelimit-limit": limit,
      "x-ratelimit-remaining": Math.max(0, limit - used),
      "x-ratelimit-reset": resetSeconds,
    });
    if (isAllowed) return;
    reply.header("retry-after", resetSeconds);
    const message = `The limit of ${limit} ${what} a minute is reached. Try again in ${resetSeconds} s.`;
    throw new OAuthError("too_many_requests", message, { cause: setting });
  }
}

/** A digest, so that a key is short and Redis holds no names. */
function keyOf(rule: Rule, who: string): string {
  return `scopeward:limit:${rule}:${hash("sha256", who, "base64url").slice(0, 22)}`;
}
