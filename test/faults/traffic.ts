import { hash } from "node:crypto";
import { repeat, type Service } from "@scopeward/core";
import { decodeJwt } from "jose";
import { expect } from "vitest";
import { scopewardAudit } from "../harness/audit-log.ts";
import { postForm, rpc, send } from "../harness/calls.ts";
import { query } from "../harness/scratch.ts";
import type { Deployment } from "./deployment.ts";

export type Random = () => number;

/** Steady calls and revocations, with a record of every response and every unexpected outcome. */
export class Traffic implements Service {
  /** Tools that policy once allowed, and whose removal is known to be in force. */
  readonly removedTools = ["purge"];
  readonly #deployment: Deployment;
  readonly #random: Random;
  readonly #failures: string[] = [];
  readonly #issued: string[] = [];
  /** Tokens whose revocation was acknowledged, with the sidecars that have refused them since. */
  readonly #revoked: { token: string; refusedAt: Set<string> }[] = [];
  #workers: Service[] = [];
  #token!: string;
  #calls = 0;
  #allowed = 0;
  #reached = 0;

  private constructor(deployment: Deployment, random: Random) {
    this.#deployment = deployment;
    this.#random = random;
  }

  static async start(deployment: Deployment, random: Random, { callers, revokeEveryMs }): Promise<Traffic> {
    const traffic = new Traffic(deployment, random);
    traffic.#token = await traffic.#newToken();
    const every = (ms: number, step: () => Promise<void>) =>
      repeat(() =>
        step().then(
          () => ms,
          (error) => traffic.#failures.push(`${error}`) && ms,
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

  /** A call that must be refused has a request id that starts with `forbidden`, so it is noticed if it reaches the upstream. */
  async call(url: string, name: string, { token = this.#token, args = {}, mayPass = true } = {}): Promise<string> {
    const headers = { "x-request-id": `${mayPass ? "call" : "forbidden"}-${this.#calls++}` };
    const { outcome } = await send(url, { token, headers, body: rpc("tools/call", { name, arguments: args }) });
    if (outcome === "200") this.#allowed++;
    for (const { method, headers } of this.#deployment.upstream.seen.splice(0)) {
      if (method === "POST") this.#reached++;
      if (`${headers["x-request-id"]}`.startsWith("forbidden"))
        this.#failures.push(`${headers["x-request-id"]} got through`);
    }
    return outcome;
  }

  async untilNextRevocation(): Promise<void> {
    const before = this.#revoked.length;
    await expect.poll(() => this.#revoked.length).toBeGreaterThan(before);
  }

  async untilRevocationsEnforced(urls = this.#deployment.sidecars.map(({ url }) => url)): Promise<void> {
    for (const { token, refusedAt } of [...this.#revoked]) {
      for (const url of urls.filter((one) => !refusedAt.has(one))) {
        await expect.poll(() => this.call(url, "echo", { token })).toBe("401 token_revoked");
        refusedAt.add(url);
      }
    }
  }

  checkAnswers(): void {
    expect(this.#failures.slice(0, 10)).toEqual([]);
  }

  /** Call this after `stop`. Resolves to a summary. */
  async checkAuditLog(): Promise<string> {
    const { postgres, cluster } = this.#deployment;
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
    return `${this.#calls} calls, of which ${this.#allowed} were allowed, and ${revoked.length} revocations, are all in the audit log`;
  }

  #oneOf<T>(all: T[]): T {
    return all[Math.floor(this.#random() * all.length)];
  }

  async #callAtRandom(): Promise<void> {
    const { url } = this.#oneOf(this.#deployment.sidecars);
    const must = async (expected: string, name: string, options = {}) => {
      const outcome = await this.call(url, name, { mayPass: expected === "200", ...options });
      if (outcome !== expected) this.#failures.push(`${name} got ${outcome}, and not ${expected}`);
    };
    const revoked = this.#oneOf(this.#revoked);
    await this.#oneOf([
      () => must("200", "echo"),
      () => must("200", "counted"),
      () => must("200 not_granted", this.#oneOf(this.removedTools)),
      () => must("200 denied_by_rule", "echo", { args: { secret: 1 } }),
      () => revoked?.refusedAt.has(url) && must("401 token_revoked", "echo", { token: revoked.token }),
    ])();
  }

  /** Undefined during an outage. */
  async #newToken(): Promise<string | undefined> {
    const { cluster, credentials } = this.#deployment;
    const token = (await cluster.requestToken(credentials).catch(() => undefined))?.json.access_token;
    if (token) this.#issued.push(token);
    return token;
  }

  async #revokeOne(): Promise<void> {
    const { cluster, credentials, sidecars } = this.#deployment;
    const [token, { client_id, client_secret }] = [this.#token, credentials];
    const [toRevoke, next] = [
      await this.#newToken(),
      decodeJwt(token).exp - Date.now() / 1000 < 600 && (await this.#newToken()),
    ];
    if (next) this.#token = next;
    if (!toRevoke) return;
    await this.call(this.#oneOf(sidecars).url, "echo", { token: toRevoke });
    const answer = await postForm(`${cluster.issuer}/revoke`, { client_id, client_secret, token: toRevoke }).catch(
      () => undefined,
    );
    if (answer?.status === 200) this.#revoked.push({ token: toRevoke, refusedAt: new Set() });
  }
}

/** The same numbers for the same seed. */
export function randomOf(seed: string): Random {
  let drawn = 0;
  return () => hash("sha256", `${seed} ${drawn++}`, "buffer").readUInt32BE() / 2 ** 32;
}
