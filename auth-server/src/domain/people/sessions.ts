import type { CookieSerializeOptions } from "@fastify/cookie";
import type { FastifyReply } from "fastify";
import { LRUCache } from "lru-cache";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import {
  constantTimeEqual,
  generateSecret,
  hashGeneratedSecret,
  looksGenerated,
} from "../../platform/keys/secret-hash.ts";

const YEAR_MS = 365 * 24 * 60 * 60_000;
/** Of a session cookie's 43 characters, these are random (192 bits). The rest is a MAC of them. */
const RANDOM_LENGTH = 32;

/** What is known about a session without a database query. Use it only for rate limits. */
export interface SessionHint {
  hash: string;
  lastSubject: string | undefined;
  /** Whether the cookie's MAC is valid. Cookies from release 0.1.0 have no MAC. */
  isIssuedHere: boolean;
}

/**
 * Manages two cookies, each a random value that is stored only as a hash. `browser` binds a flow and its CSRF tokens to
 * the browser that started it. `session` identifies the signed-in person.
 */
export class Sessions {
  readonly #db: Database;
  readonly #masterKey: MasterKey;
  readonly #lifetimeMs: number;
  /** False only for a plain HTTP issuer on loopback, where some browsers drop Secure cookies. */
  readonly #isSecure: boolean;
  /**
   * The subject that this replica last saw for each session. It is used only for rate limits, never for authentication.
   */
  readonly #lastSubjects = new LRUCache<string, string>({ max: 20_000 });
  readonly #ended = new LRUCache<string, true>({ max: 10_000, ttl: 10_000 });

  constructor(db: Database, masterKey: MasterKey, issuer: string, lifetimeMs: number) {
    this.#db = db;
    this.#masterKey = masterKey;
    this.#lifetimeMs = lifetimeMs;
    this.#isSecure = issuer.startsWith("https:");
  }

  browserOf(reply: FastifyReply): { hash: string; isNew: boolean } {
    const known = this.#readCookieHash(reply, "browser");
    return { hash: known ?? this.#setCookie(reply, "browser", YEAR_MS), isNew: known === undefined };
  }

  /** Undefined if the request has no session, or one that has ended. */
  peek(reply: FastifyReply): SessionHint | undefined {
    const hash = this.#readCookieHash(reply, "session");
    if (!hash || this.#ended.has(hash)) return undefined;
    const cookie = reply.request.cookies[this.#nameOf("session")] ?? "";
    const isIssuedHere = this.#withMac(cookie).some((expected) => constantTimeEqual(cookie, expected));
    return { hash, lastSubject: this.#lastSubjects.get(hash), isIssuedHere };
  }

  async subjectOf(reply: FastifyReply): Promise<string | undefined> {
    const hash = this.#readCookieHash(reply, "session");
    if (!hash) return undefined;
    const query = this.#db.selectFrom("sessions").select("subject").where("hash", "=", hash);
    const subject = (await query.where("expires_at", ">", NOW).executeTakeFirst())?.subject;
    this.#lastSubjects.set(hash, subject);
    return subject;
  }

  /** Remembers that the request's session is invalid, so that it is not looked up again for a while. */
  markEnded(reply: FastifyReply): void {
    const hash = this.#readCookieHash(reply, "session");
    if (hash) this.#ended.set(hash, true);
  }

  async begin(reply: FastifyReply, subject: string): Promise<void> {
    await this.#deleteSession(reply);
    const row = {
      hash: this.#setCookie(reply, "session", this.#lifetimeMs, this.#withMac(generateSecret())[0]),
      subject,
      expires_at: fromNow(this.#lifetimeMs),
    };
    await this.#db.insertInto("sessions").values(row).execute();
    this.#lastSubjects.set(row.hash, subject);
  }

  async end(reply: FastifyReply): Promise<void> {
    await this.#deleteSession(reply);
    reply.clearCookie(this.#nameOf("session"), this.#attributes);
  }

  async #deleteSession(reply: FastifyReply): Promise<void> {
    const hash = this.#readCookieHash(reply, "session");
    if (hash) await this.#db.deleteFrom("sessions").where("hash", "=", hash).execute();
  }

  #readCookieHash({ request }: FastifyReply, cookie: string): string | undefined {
    const value = request.cookies[this.#nameOf(cookie)] ?? "";
    return looksGenerated(value) ? hashGeneratedSecret(value) : undefined;
  }

  #setCookie(reply: FastifyReply, cookie: string, lifetimeMs: number, value = generateSecret()): string {
    reply.setCookie(this.#nameOf(cookie), value, { ...this.#attributes, maxAge: Math.ceil(lifetimeMs / 1000) });
    return hashGeneratedSecret(value);
  }

  /** The secret with its end replaced by a MAC: one for each master key, the current one's first. */
  #withMac(secret: string): string[] {
    const random = secret.slice(0, RANDOM_LENGTH);
    return this.#masterKey.deriveWithEach("session", random).map((mac) => (random + mac).slice(0, secret.length));
  }

  #nameOf(cookie: string): string {
    return `${this.#isSecure ? "__Host-" : ""}scopeward-${cookie}`;
  }

  get #attributes(): CookieSerializeOptions {
    return { path: "/", httpOnly: true, sameSite: "lax", secure: this.#isSecure };
  }
}
