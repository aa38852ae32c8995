import type { CookieSerializeOptions } from "@fastify/cookie";
import type { FastifyReply } from "fastify";
import { LRUCache } from "lru-cache";
import { generateSecret, hashGeneratedSecret, looksGenerated } from "../catalog/secret-hash.ts";
import { fromNow, NOW } from "../database/clock.ts";
import type { Database } from "../database/tables.ts";

const YEAR_MS = 365 * 24 * 60 * 60_000;

/**
 * Two cookies, each a random value that is stored only as a hash. `browser` ties a flow and its forms to the browser
 * that began it, and `session` says who is signed in there.
 */
export class Sessions {
  readonly #db: Database;
  readonly #lifetimeMs: number;
  /** Only an issuer on loopback can be plain HTTP, where not every browser keeps a Secure cookie. */
  readonly #isSecure: boolean;
  /** Whose each session was when this replica last saw it. It is for rate limits only, and signs no one in. */
  readonly #lastSubjects = new LRUCache<string, string>({ max: 20_000 });
  readonly #unknown = new LRUCache<string, true>({ max: 10_000, ttl: 10_000 });

  constructor(db: Database, issuer: string, lifetimeMs: number) {
    this.#db = db;
    this.#lifetimeMs = lifetimeMs;
    this.#isSecure = issuer.startsWith("https:");
  }

  browserOf(reply: FastifyReply): { hash: string; isNew: boolean } {
    const known = this.#read(reply, "browser");
    return { hash: known ?? this.#write(reply, "browser", YEAR_MS), isNew: known === undefined };
  }

  /** What is known of the request's session without a query. Undefined if it has none, or one that has ended. */
  peek(reply: FastifyReply): { lastSubject: string | undefined } | undefined {
    const hash = this.#read(reply, "session");
    return hash && !this.#unknown.has(hash) ? { lastSubject: this.#lastSubjects.get(hash) } : undefined;
  }

  async subjectOf(reply: FastifyReply): Promise<string | undefined> {
    const hash = this.#read(reply, "session");
    if (!hash) return undefined;
    const query = this.#db.selectFrom("sessions").select("subject").where("hash", "=", hash);
    const subject = (await query.where("expires_at", ">", NOW).executeTakeFirst())?.subject;
    this.#lastSubjects.set(hash, subject);
    return subject;
  }

  /** The request's session signs no one in, so it is not looked up again for a while. */
  noteEnded(reply: FastifyReply): void {
    const hash = this.#read(reply, "session");
    if (hash) this.#unknown.set(hash, true);
  }

  async begin(reply: FastifyReply, subject: string): Promise<void> {
    await this.#forget(reply);
    const row = {
      hash: this.#write(reply, "session", this.#lifetimeMs),
      subject,
      expires_at: fromNow(this.#lifetimeMs),
    };
    await this.#db.insertInto("sessions").values(row).execute();
    this.#lastSubjects.set(row.hash, subject);
  }

  async end(reply: FastifyReply): Promise<void> {
    await this.#forget(reply);
    reply.clearCookie(this.#nameOf("session"), this.#attributes);
  }

  async #forget(reply: FastifyReply): Promise<void> {
    const hash = this.#read(reply, "session");
    if (hash) await this.#db.deleteFrom("sessions").where("hash", "=", hash).execute();
  }

  #read({ request }: FastifyReply, cookie: string): string | undefined {
    const value = request.cookies[this.#nameOf(cookie)] ?? "";
    return looksGenerated(value) ? hashGeneratedSecret(value) : undefined;
  }

  #write(reply: FastifyReply, cookie: string, lifetimeMs: number): string {
    const value = generateSecret();
    reply.setCookie(this.#nameOf(cookie), value, { ...this.#attributes, maxAge: Math.ceil(lifetimeMs / 1000) });
    return hashGeneratedSecret(value);
  }

  #nameOf(cookie: string): string {
    return `${this.#isSecure ? "__Host-" : ""}scopeward-${cookie}`;
  }

  get #attributes(): CookieSerializeOptions {
    return { path: "/", httpOnly: true, sameSite: "lax", secure: this.#isSecure };
  }
}
