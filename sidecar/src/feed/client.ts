import { readFile } from "node:fs/promises";
import type { IncomingHttpHeaders } from "node:http";
import {
  ACCOUNTS_ROUTE,
  APPROVALS_ROUTE,
  type ApprovalAnswer,
  type ApprovalRequest,
  AUDIT_ROUTE,
  approvalAnswer,
  CLAIM_ROUTE,
  type Demand,
  decodeFeedEvent,
  type Excess,
  type FeedEvent,
  feedPath,
  LIMITS_ROUTE,
  type Loan,
  type LoanRequest,
  limitsAnswer,
  loan,
  REPORT_ROUTE,
  RESOLVE_ROUTE,
  resolvedToken,
  type Service,
  type SidecarReport,
  TOKEN_RELAY,
  type VerifiedToken,
} from "@scopeward/core";
import { createParser } from "eventsource-parser";
import type { Dispatcher } from "undici";
import { BatchRejected } from "../audit/spool.ts";
import { Agent } from "../upstream/agent.ts";

export interface FeedAccess {
  url: string;
  serverRef: string;
  tokenFile: string;
  ca?: string;
}

/** A connection that misses this many heartbeats is taken for frozen. */
const MISSED_HEARTBEATS = 5;
const LEAST_PATIENCE_MS = 5000;
const COUNTING_PATIENCE_MS = 3000;
const MOST_PATIENCE_MS = 3_600_000;

const RELAYED_BACK = /^(content-type|cache-control|pragma|www-authenticate|retry-after|x-request-id|x-ratelimit-.*)$/;

/** The auth server was reached, and will not do it for this pod. */
export class Forbidden extends Error {}

/** The sidecar's calls to the auth server. */
export class FeedClient implements Service {
  readonly #access: FeedAccess;
  readonly #agent: Agent;

  constructor(access: FeedAccess) {
    this.#access = access;
    const connect = { ca: access.ca, timeout: LEAST_PATIENCE_MS };
    this.#agent = new Agent({ allowH2: false, connect, headersTimeout: 2 * LEAST_PATIENCE_MS });
  }

  /** Follows one stream to its end. It throws if the stream breaks or goes silent. */
  async follow(onEvent: (event: FeedEvent) => Promise<void>, signal: AbortSignal): Promise<void> {
    const body = await this.#request({ method: "GET", path: feedPath(this.#access.serverRef), bodyTimeout: 0, signal });
    const giveUpAfter = (ms: number): NodeJS.Timeout =>
      setTimeout(() => body.destroy(new Error(`no heartbeat for ${ms} ms`)), ms);
    let watchdog = giveUpAfter(2 * LEAST_PATIENCE_MS);
    const events: FeedEvent[] = [];
    const parser = createParser({
      onEvent: ({ event: name = "", data }) => {
        const event = decodeFeedEvent(name, data);
        if (event?.name === "snapshot") {
          clearTimeout(watchdog);
          watchdog = giveUpAfter(
            Math.min(MOST_PATIENCE_MS, Math.max(LEAST_PATIENCE_MS, MISSED_HEARTBEATS * event.data.heartbeatMs)),
          );
        }
        if (event) events.push(event);
      },
    });
    const decoder = new TextDecoder();
    try {
      for await (const chunk of body) {
        watchdog.refresh();
        parser.feed(decoder.decode(chunk, { stream: true }));
        for (const event of events.splice(0)) await onEvent(event);
      }
    } finally {
      clearTimeout(watchdog);
    }
  }

  async report(report: SidecarReport): Promise<void> {
    const body = await this.#request({
      method: "POST",
      path: feedPath(this.#access.serverRef, REPORT_ROUTE),
      body: JSON.stringify(report),
    });
    await body.dump();
  }

  async deliverEvents(batch: Buffer): Promise<void> {
    const request = { method: "POST", path: feedPath(this.#access.serverRef, AUDIT_ROUTE), body: batch };
    const { statusCode, body } = await this.#send(request, { "content-type": "application/json" });
    const text = await body.text();
    if (statusCode === 204) return;
    const Failure = statusCode === 400 || statusCode === 413 ? BatchRejected : Error;
    throw new Failure(`the auth server answered ${statusCode}: ${text.slice(0, 300)}`);
  }

  async resolveToken(digest: string): Promise<VerifiedToken | undefined> {
    return resolvedToken.parse(await this.#ask(RESOLVE_ROUTE, { digest })).token;
  }

  async countCalls(demands: Demand[]): Promise<Excess | undefined> {
    return limitsAnswer.parse(await this.#ask(LIMITS_ROUTE, { demands }, COUNTING_PATIENCE_MS)).excess;
  }

  async borrow(request: LoanRequest): Promise<Loan> {
    return loan.parse(await this.#ask(ACCOUNTS_ROUTE, request, 2 * LEAST_PATIENCE_MS));
  }

  async requestApproval(request: ApprovalRequest): Promise<ApprovalAnswer> {
    return approvalAnswer.parse(await this.#ask(APPROVALS_ROUTE, request));
  }

  async claimApproval(id: string): Promise<ApprovalAnswer> {
    return approvalAnswer.parse(await this.#ask(CLAIM_ROUTE, { id }));
  }

  async relayTokenRequest(
    { authorization, "content-type": type }: IncomingHttpHeaders,
    form: Buffer,
  ): Promise<{ status: number; headers: IncomingHttpHeaders; text: string }> {
    const { statusCode, headers, body } = await this.#send(
      {
        method: "POST",
        path: feedPath(this.#access.serverRef, TOKEN_RELAY.route),
        body: form,
        headersTimeout: 4 * LEAST_PATIENCE_MS,
      },
      { "content-type": type, [TOKEN_RELAY.header]: authorization },
    );
    const text = await body.text();
    if (statusCode === 404) throw new Error("the auth server is older than this sidecar");
    const relayed = Object.entries(headers).filter(([name]) => RELAYED_BACK.test(name));
    return { status: statusCode, headers: Object.fromEntries(relayed), text };
  }

  stop(): Promise<void> {
    return this.#agent.destroy();
  }

  async #ask(route: string, json: object, patienceMs = LEAST_PATIENCE_MS): Promise<unknown> {
    const request = { method: "POST", path: feedPath(this.#access.serverRef, route), body: JSON.stringify(json) };
    // A signal does not end the wait for a connection.
    const { promise: late, reject } = Promise.withResolvers<never>();
    const deadline = setTimeout(() => reject(new Error(`no answer in ${patienceMs} ms`)), patienceMs);
    return Promise.race([this.#request(request).then((body) => body.json()), late]).finally(() =>
      clearTimeout(deadline),
    );
  }

  async #request(options: Dispatcher.RequestOptions): Promise<Dispatcher.ResponseData["body"]> {
    const { statusCode, body } = await this.#send(options, options.body ? { "content-type": "application/json" } : {});
    if (statusCode < 300) return body;
    const Failure = statusCode === 403 ? Forbidden : Error;
    throw new Failure(`the auth server answered ${statusCode}: ${(await body.text()).slice(0, 300)}`);
  }

  async #send(options: Dispatcher.RequestOptions, headers: IncomingHttpHeaders): Promise<Dispatcher.ResponseData> {
    // The kubelet replaces this file from time to time, so it is read for each request.
    const token = (await readFile(this.#access.tokenFile, "utf8")).trim();
    return this.#agent.request({
      origin: this.#access.url,
      headers: { ...headers, authorization: `Bearer ${token}` },
      bodyTimeout: LEAST_PATIENCE_MS,
      ...options,
    });
  }
}
