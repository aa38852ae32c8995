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
  /** Absent for the feed's event stream. */
  route?: string;
  body?: string | Buffer;
  headers?: IncomingHttpHeaders;
  signal?: AbortSignal;
}

/** A connection that misses this many heartbeats is treated as broken. */
const MISSED_HEARTBEATS = 5;
const BASE_TIMEOUT_MS = 5000;
const SHORT_TIMEOUT_MS = 3000;
const MAX_HEARTBEAT_TIMEOUT_MS = 3_600_000;
/** Longer than the time between two reports. */
const IDLE_MS = 65_000;

/** Each connection takes memory, at both ends. Further requests wait for one. */
const MAX_CONNECTIONS = 32;
/**
 * Callers control the load on these routes. Each has its own connection pool, so it cannot delay the feed or another
 * route.
 */
const PER_CALL_ROUTES = [ACCOUNTS_ROUTE, APPROVALS_ROUTE, CANCEL_ROUTE, CLAIM_ROUTE, LIMITS_ROUTE, RESOLVE_ROUTE];

const RELAYED_BACK = /^(content-type|cache-control|pragma|www-authenticate|retry-after|x-request-id|x-ratelimit-.*)$/;

/** The auth server answered 403: this pod is not authorized for the request. */
export class Forbidden extends Error {}

/** The auth server rejected the batch permanently, so a retry is useless. */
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

  /** Reads one feed stream to its end. It throws if the stream breaks or misses its heartbeats. */
  async follow(onEvent: (event: FeedEvent) => Promise<void>, signal: AbortSignal): Promise<void> {
    const { body } = await this.#request({ bodyMs: 0, signal });
    const giveUpAfter = (ms: number): NodeJS.Timeout =>
      setTimeout(() => body.destroy(new Error(`no heartbeat for ${ms} ms`)), ms);
    let watchdog = giveUpAfter(2 * BASE_TIMEOUT_MS);
    const events: FeedEvent[] = [];
    const parser = createParser({
      onEvent: ({ event: name = "", data }) => {
        const event = decodeFeedEvent(name, data);
        if (event?.name === "snapshot") {
          clearTimeout(watchdog);
          watchdog = giveUpAfter(
            Math.min(MAX_HEARTBEAT_TIMEOUT_MS, Math.max(BASE_TIMEOUT_MS, MISSED_HEARTBEATS * event.data.heartbeatMs)),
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
    const response = await this.#send({ route: AUDIT_ROUTE, body: batch });
    const { statusCode } = response;
    const text = await textOf(response);
    if (statusCode === 204) return;
    const Failure = statusCode === 400 || statusCode === 413 ? BatchRejected : Error;
    throw new Failure(`the auth server answered ${statusCode}: ${text.slice(0, 300)}`);
  }

  async resolveToken(digest: string): Promise<VerifiedToken | undefined> {
    return resolvedToken.parse(await this.#postJson(RESOLVE_ROUTE, { digest })).token;
  }

  async countCalls(demands: LimitRequest[]): Promise<LimitExceeded | undefined> {
    return limitsResponse.parse(await this.#postJson(LIMITS_ROUTE, { demands }, SHORT_TIMEOUT_MS)).excess;
  }

  async fetchCredential(request: CredentialRequest): Promise<CredentialResponse> {
    return credentialResponse.parse(await this.#postJson(ACCOUNTS_ROUTE, request, 2 * BASE_TIMEOUT_MS));
  }

  async requestApproval(request: ApprovalRequest, claim: ApprovalClaim): Promise<ApprovalResponse> {
    return approvalResponse.parse(await this.#postJson(APPROVALS_ROUTE, { ...request, ...claim }));
  }

  async claimApproval(id: string, claim: ApprovalClaim): Promise<ApprovalResponse> {
    return approvalResponse.parse(await this.#postJson(CLAIM_ROUTE, { id, ...claim }));
  }

  async releaseApproval(claim: string): Promise<void> {
    await this.#postJson(RELEASE_ROUTE, { claim });
  }

  async cancelRequest(subject: string, requestKey: string): Promise<void> {
    await this.#postJson(CANCEL_ROUTE, { subject, requestKey }, SHORT_TIMEOUT_MS);
  }

  async relayTokenRequest(
    { authorization, "content-type": type }: IncomingHttpHeaders,
    form: Buffer,
  ): Promise<{ status: number; headers: IncomingHttpHeaders; text: string }> {
    const response = await this.#send({
      route: TOKEN_RELAY.route,
      body: form,
      headers: { "content-type": type, [TOKEN_RELAY.header]: authorization },
      headMs: 4 * BASE_TIMEOUT_MS,
    });
    const { statusCode, headers } = response;
    const text = await textOf(response);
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

  async #postJson(route: string, json: object, timeoutMs = BASE_TIMEOUT_MS): Promise<unknown> {
    const timeout = new AbortController();
    const deadline = setTimeout(() => timeout.abort(), timeoutMs);
    try {
      return JSON.parse(
        await textOf(await this.#request({ route, body: JSON.stringify(json), signal: timeout.signal })),
      );
    } catch (error) {
      throw timeout.signal.aborted ? new Error(`no answer in ${timeoutMs} ms`) : error;
    } finally {
      clearTimeout(deadline);
    }
  }

  async #request(request: FeedRequest): Promise<InternalResponse> {
    const response = await this.#send(request);
    if (response.statusCode < 300) return response;
    const Failure = response.statusCode === 403 ? Forbidden : Error;
    throw new Failure(`the auth server answered ${response.statusCode}: ${(await textOf(response)).slice(0, 300)}`);
  }

  async #send(request: FeedRequest): Promise<InternalResponse> {
    const { route, body, signal, headMs = 2 * BASE_TIMEOUT_MS, bodyMs = BASE_TIMEOUT_MS } = request;
    const { url, serverRef, tokenFile } = this.#access;
    // The kubelet rotates this file, so it is read for each request. It is on a tmpfs, so the read is fast.
    const token = readFileSync(tokenFile, "utf8").trim();
    const given = { "content-type": body && "application/json", ...request.headers, authorization: `Bearer ${token}` };
    const options = {
      method: route ? "POST" : "GET",
      path: feedPath(serverRef, route),
      headers: Object.fromEntries(Object.entries(given).filter(([, value]) => value)),
      agent: this.#agentFor(route),
      signal,
    };
    return finishRequest(this.#protocol.request(url, options), body, { sendMs: BASE_TIMEOUT_MS, headMs, bodyMs });
  }
}
