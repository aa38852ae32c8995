import { readFileSync } from "node:fs";
import http, { type IncomingHttpHeaders } from "node:http";
import https from "node:https";
import {
  ACCOUNTS_ROUTE,
  APPROVALS_ROUTE,
  type ApprovalClaim,
  type ApprovalRequest,
  type ApprovalResponse,
  AUDIT_ROUTE,
  approvalResponse,
  CANCEL_ROUTE,
  CLAIM_ROUTE,
  type CredentialRequest,
  type CredentialResponse,
  credentialResponse,
  decodeFeedEvent,
  type FeedEvent,
  feedPath,
  LIMITS_ROUTE,
  type LimitExceeded,
  type LimitRequest,
  limitsResponse,
  RELEASE_ROUTE,
  REPORT_ROUTE,
  RESOLVE_ROUTE,
  resolvedToken,
  type Service,
  type SidecarReport,
  TOKEN_RELAY,
  type VerifiedToken,
} from "@scopeward/core";
import { createParser } from "eventsource-parser";
import type { InternalResponse } from "../platform/http-client/internal-request.ts";
import { finishRequest, type Timeouts, textOf } from "../platform/http-client/node-request.ts";

export interface FeedAccess {
  url: string;
  serverRef: string;
  tokenFile: string;
  ca?: string;
}

interface FeedRequest extends Partial<Omit<Timeouts, "sendMs">> {
  /** With none, it is the stream. */
  route?: string;
  body?: string | Buffer;
  headers?: IncomingHttpHeaders;
  signal?: AbortSignal;
}

/** A connection that misses this many heartbeats is taken for frozen. */
const MISSED_HEARTBEATS = 5;
const LEAST_PATIENCE_MS = 5000;
const COUNTING_PATIENCE_MS = 3000;
const MOST_PATIENCE_MS = 3_600_000;
/** Longer than the time between two reports. */
const IDLE_MS = 65_000;

/** Each connection takes memory, at both ends. Further requests wait for one. */
const MAX_CONNECTIONS = 32;
/** Callers decide how busy these are. Each has connections of its own, so that none keeps the feed or the others waiting. */
const PER_CALL_ROUTES = [ACCOUNTS_ROUTE, APPROVALS_ROUTE, CANCEL_ROUTE, CLAIM_ROUTE, LIMITS_ROUTE, RESOLVE_ROUTE];

const RELAYED_BACK = /^(content-type|cache-control|pragma|www-authenticate|retry-after|x-request-id|x-ratelimit-.*)$/;

/** The auth server was reached, and will not do it for this pod. */
export class Forbidden extends Error {}

/** The auth server will never take this batch, however often it is sent. */
export class BatchRejected extends Error {}

/** The sidecar's calls to the auth server. */
export class FeedClient implements Service {
  readonly #access: FeedAccess;
  readonly #protocol: typeof http | typeof https;
  readonly #agents = new Map<string | undefined, http.Agent>();

  constructor(access: FeedAccess) {
    this.#access = access;
    this.#protocol = new URL(access.url).protocol === "https:" ? https : http;
  }

  /** Follows one stream to its end. It throws if the stream breaks or goes silent. */
  async follow(onEvent: (event: FeedEvent) => Promise<void>, signal: AbortSignal): Promise<void> {
    const { body } = await this.#request({ bodyMs: 0, signal });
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
    await textOf(await this.#request({ route: REPORT_ROUTE, body: JSON.stringify(report) }));
  }

  async deliverEvents(batch: Buffer): Promise<void> {
    const reply = await this.#send({ route: AUDIT_ROUTE, body: batch });
    const [{ statusCode }, text] = [reply, await textOf(reply)];
    if (statusCode === 204) return;
    const Failure = statusCode === 400 || statusCode === 413 ? BatchRejected : Error;
    throw new Failure(`the auth server answered ${statusCode}: ${text.slice(0, 300)}`);
  }

  async resolveToken(digest: string): Promise<VerifiedToken | undefined> {
    return resolvedToken.parse(await this.#ask(RESOLVE_ROUTE, { digest })).token;
  }

  async countCalls(demands: LimitRequest[]): Promise<LimitExceeded | undefined> {
    return limitsResponse.parse(await this.#ask(LIMITS_ROUTE, { demands }, COUNTING_PATIENCE_MS)).excess;
  }

  async fetchCredential(request: CredentialRequest): Promise<CredentialResponse> {
    return credentialResponse.parse(await this.#ask(ACCOUNTS_ROUTE, request, 2 * LEAST_PATIENCE_MS));
  }

  async requestApproval(request: ApprovalRequest, claimant: ApprovalClaim): Promise<ApprovalResponse> {
    return approvalResponse.parse(await this.#ask(APPROVALS_ROUTE, { ...request, ...claimant }));
  }

  async claimApproval(id: string, claimant: ApprovalClaim): Promise<ApprovalResponse> {
    return approvalResponse.parse(await this.#ask(CLAIM_ROUTE, { id, ...claimant }));
  }

  async releaseApproval(claim: string): Promise<void> {
    await this.#ask(RELEASE_ROUTE, { claim });
  }

  async cancelRequest(subject: string, requestKey: string): Promise<void> {
    await this.#ask(CANCEL_ROUTE, { subject, requestKey }, COUNTING_PATIENCE_MS);
  }

  async relayTokenRequest(
    { authorization, "content-type": type }: IncomingHttpHeaders,
    form: Buffer,
  ): Promise<{ status: number; headers: IncomingHttpHeaders; text: string }> {
    const reply = await this.#send({
      route: TOKEN_RELAY.route,
      body: form,
      headers: { "content-type": type, [TOKEN_RELAY.header]: authorization },
      headMs: 4 * LEAST_PATIENCE_MS,
    });
    const [{ statusCode, headers }, text] = [reply, await textOf(reply)];
    if (statusCode === 404) throw new Error("the auth server is older than this sidecar");
    const relayed = Object.entries(headers).filter(([name]) => RELAYED_BACK.test(name));
    return { status: statusCode, headers: Object.fromEntries(relayed), text };
  }

  async stop(): Promise<void> {
    for (const agent of this.#agents.values()) agent.destroy();
  }

  #agentFor(route: string | undefined): http.Agent {
    const pool = route && PER_CALL_ROUTES.includes(route) ? route : undefined;
    const agent =
      this.#agents.get(pool) ??
      new this.#protocol.Agent({
        ca: this.#access.ca,
        keepAlive: true,
        keepAliveMsecs: 60_000,
        timeout: IDLE_MS,
        maxSockets: MAX_CONNECTIONS,
      });
    this.#agents.set(pool, agent);
    return agent;
  }

  async #ask(route: string, json: object, patienceMs = LEAST_PATIENCE_MS): Promise<unknown> {
    const late = new AbortController();
    const deadline = setTimeout(() => late.abort(), patienceMs);
    try {
      return JSON.parse(await textOf(await this.#request({ route, body: JSON.stringify(json), signal: late.signal })));
    } catch (error) {
      throw late.signal.aborted ? new Error(`no answer in ${patienceMs} ms`) : error;
    } finally {
      clearTimeout(deadline);
    }
  }

  async #request(request: FeedRequest): Promise<InternalResponse> {
    const reply = await this.#send(request);
    if (reply.statusCode < 300) return reply;
    const Failure = reply.statusCode === 403 ? Forbidden : Error;
    throw new Failure(`the auth server answered ${reply.statusCode}: ${(await textOf(reply)).slice(0, 300)}`);
  }

  async #send(request: FeedRequest): Promise<InternalResponse> {
    const { route, body, signal, headMs = 2 * LEAST_PATIENCE_MS, bodyMs = LEAST_PATIENCE_MS } = request;
    const { url, serverRef, tokenFile } = this.#access;
    // The kubelet replaces this file from time to time, so it is read for each request. It is in memory.
    const token = readFileSync(tokenFile, "utf8").trim();
    const given = { "content-type": body && "application/json", ...request.headers, authorization: `Bearer ${token}` };
    const options = {
      method: route ? "POST" : "GET",
      path: feedPath(serverRef, route),
      headers: Object.fromEntries(Object.entries(given).filter(([, value]) => value)),
      agent: this.#agentFor(route),
      signal,
    };
    return finishRequest(this.#protocol.request(url, options), body, { sendMs: LEAST_PATIENCE_MS, headMs, bodyMs });
  }
}
