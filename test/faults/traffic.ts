import { hash } from "node:crypto";
import { repeat, type Service } from "@scopeward/core";
import { decodeJwt } from "jose";
import { expect } from "vitest";
import { scopewardAudit } from "../harness/audit-log.ts";
import { postForm, rpc, send } from "../harness/calls.ts";
import { query } from "../harness/scratch.ts";
import type { Deployment } from "./deployment.ts";

export type Random = () => number;

/** Steady calls and revocations, with a record of all that was answered, and of whatever should not have been. */
export class Traffic implements Service {
  /** Tools that policy once allowed, and whose removal is known to be in force. */
  readonly retired = ["purge"];
  readonly #site: Deployment;
  readonly #random: Random;
  readonly #wrongs: string[] = [];
  readonly #issued: string[] = [];
  /** Tokens whose revocation was acknowledged, with the sidecars that have refused them since. */
  readonly #revoked: { token: string; refusedAt: Set<string> }[] = [];
  #workers: Service[] = [];
  #token!: string;
  #calls = 0;
  #allowed = 0;
  #reached = 0;

  private constructor(site: Deployment, random: Random) {
    this.#site = site;
    this.#random = random;
  }

  static async start(site: Deployment, random: Random, { callers, revokeEveryMs }): Promise<Traffic> {
    const traffic = new Traffic(site, random);
    traffic.#token = await traffic.#newToken();
    const every = (ms: number, step: () => Promise<void>) =>
      repeat(() =>
        step().then(
          () => ms,
          (error) => traffic.#wrongs.push(`${error}`) && ms,
        ),
      );
    traffic.#workers = [
      ...Array.from({ length: callers }, () => every(30, () => traffic.#callAtRandom())),
      every(revokeEveryMs, () => traffic.#revokeOne()),
    ];
    return traffic;
  }

  async stop(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.stop()));
  }

  get token(): string {
    return this.#token;
  }

  /** Only what may be allowed is named so, which lets the upstream tell of any other. */
  async call(url: string, name: string, { token = this.#token, args = {}, mayPass = true } = {}): Promise<string> {
    const headers = { "x-request-id": `${mayPass ? "call" : "forbidden"}-${this.#calls++}` };
    const { outcome } = await send(url, { token, headers, body: rpc("tools/call", { name, arguments: args }) });
    if (outcome === "200") this.#allowed++;
    for (const { method, headers } of this.#site.upstream.seen.splice(0)) {
      if (method === "POST") this.#reached++;
      if (`${headers["x-request-id"]}`.startsWith("forbidden"))
        this.#wrongs.push(`${headers["x-request-id"]} got through`);
    }
    return outcome;
  }

  async untilNextRevocation(): Promise<void> {
    const before = this.#revoked.length;
    await expect.poll(() => this.#revoked.length).toBeGreaterThan(before);
  }

  async untilRevocationsHold(urls = this.#site.sidecars.map(({ url }) => url)): Promise<void> {
    for (const { token, refusedAt } of [...this.#revoked]) {
      for (const url of urls.filter((one) => !refusedAt.has(one))) {
        await expect.poll(() => this.call(url, "echo", { token })).toBe("401 token_revoked");
        refusedAt.add(url);
      }
    }
  }

  checkAnswers(): void {
    expect(this.#wrongs.slice(0, 10)).toEqual([]);
  }

  /** Once it has stopped. Resolves to a summary. */
  async checkTrail(): Promise<string> {
    const { postgres, cluster } = this.#site;
    const count = async (what: string, where: string, ...values: unknown[]) =>
      query(
        postgres.url,
        `select count(*)::int as events, count(distinct ${what})::int as distinct from audit_events where ${where}`,
        values,
      );
    const each = (events: number) => [{ events, distinct: events }];
    const ofTokens = (type: string, tokens: string[]) =>
      count(
        "token_id",
        "type = $1 and token_id = any($2)",
        type,
        tokens.map((token) => decodeJwt(token).jti),
      );
    const revoked = this.#revoked.map(({ token }) => token);

    await expect
      .poll(() => count("request_id", "type = 'call' and method <> 'GET' and request_id ~ '^(call|forbidden)-'"))
      .toEqual(each(this.#calls));
    expect(await ofTokens("token.issued", this.#issued)).toEqual(each(this.#issued.length));
    await expect.poll(() => ofTokens("token.revoked", revoked)).toEqual(each(revoked.length));
    expect(await scopewardAudit(cluster.issuer, "verify")).toMatchObject({ code: 0 });
    expect([this.#reached, revoked.length > 0]).toEqual([this.#allowed, true]);
    return `${this.#calls} calls, of which ${this.#allowed} were allowed, and ${revoked.length} revocations, are all on record`;
  }

  #oneOf<T>(all: T[]): T {
    return all[Math.floor(this.#random() * all.length)];
  }

  async #callAtRandom(): Promise<void> {
    const { url } = this.#oneOf(this.#site.sidecars);
    const must = async (expected: string, name: string, options = {}) => {
      const outcome = await this.call(url, name, { mayPass: expected === "200", ...options });
      if (outcome !== expected) this.#wrongs.push(`${name} got ${outcome}, and not ${expected}`);
    };
    const revoked = this.#oneOf(this.#revoked);
    await this.#oneOf([
      () => must("200", "echo"),
      () => must("200", "counted"),
      () => must("200 not_granted", this.#oneOf(this.retired)),
      () => must("200 denied_by_rule", "echo", { args: { secret: 1 } }),
      () => revoked?.refusedAt.has(url) && must("401 token_revoked", "echo", { token: revoked.token }),
    ])();
  }

  /** Undefined during an outage. */
  async #newToken(): Promise<string | undefined> {
    const { cluster, credentials } = this.#site;
    const token = (await cluster.requestToken(credentials).catch(() => undefined))?.json.access_token;
    if (token) this.#issued.push(token);
    return token;
  }

  async #revokeOne(): Promise<void> {
    const { cluster, credentials, sidecars } = this.#site;
    const [token, { client_id, client_secret }] = [this.#token, credentials];
    const [doomed, next] = [
      await this.#newToken(),
      decodeJwt(token).exp - Date.now() / 1000 < 600 && (await this.#newToken()),
    ];
    if (next) this.#token = next;
    if (!doomed) return;
    await this.call(this.#oneOf(sidecars).url, "echo", { token: doomed });
    const answer = await postForm(`${cluster.issuer}/revoke`, { client_id, client_secret, token: doomed }).catch(
      () => undefined,
    );
    if (answer?.status === 200) this.#revoked.push({ token: doomed, refusedAt: new Set() });
  }
}

/** The same numbers for the same seed. */
export function randomOf(seed: string): Random {
  let drawn = 0;
  return () => hash("sha256", `${seed} ${drawn++}`, "buffer").readUInt32BE() / 2 ** 32;
}
