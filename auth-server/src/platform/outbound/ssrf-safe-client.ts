import type { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { ByteCollector, type Logger, messageOf, type Service } from "@scopeward/core";
import { connectOutbound, type OutboundOptions } from "@scopeward/core/outbound";
import { Agent } from "undici";
import { countJsonValues } from "../bodies/value-count.ts";
import { LOG_RATES, LogThrottle } from "../limits/log-throttle.ts";

const MAX_BYTES = 64 * 1024;
/**
 * The limit on JSON values in a document that may be cached, such as a JWKS. Once parsed, 64 KiB of empty objects take
 * 1.4 MB.
 */
const MAX_DOCUMENT_VALUES = 2000;
const MAX_DOCUMENTS_AT_ONCE = 256;
const TIMEOUT_MS = 5000;

export type { Network } from "@scopeward/core/outbound";

export class UnexpectedStatus extends Error {
  readonly status: number;

  constructor(status: number) {
    super(`it answered ${status}${status >= 300 && status < 400 ? ", and redirects are not followed" : ""}`);
    this.status = status;
  }
}

export interface OutboundRequest {
  method?: "GET" | "POST" | "DELETE";
  headers?: Record<string, string>;
  body?: string;
  /** The default is 5 s. */
  timeoutMs?: number;
  /** The most JSON values that a reply with the status 200 may have. */
  maxValues?: number;
  /** Closes the response once its headers have arrived, since its body may be a stream that never ends. */
  ignoresBody?: boolean;
}

export interface OutboundResponse {
  status: number;
  /** Undefined if the body is not JSON. */
  json: unknown;
  cacheControl: string;
  wwwAuthenticate: string;
}

/** Fetches untrusted URLs, with the SSRF guard on every connection. */
export class SsrfSafeClient implements Service {
  readonly #agent: Agent;
  readonly #privateHosts: OutboundOptions["privateHosts"];
  #documentsInProgress = 0;

  /** `privateHosts` may have any address and port. They may also use plain HTTP, except through `json`. */
  constructor(options: Pick<OutboundOptions, "privateHosts" | "proxy" | "network">, log: Logger) {
    const failureLog = new LogThrottle({
      ...LOG_RATES,
      report: (_summary, count) => log.info({ count }, "suppressed log lines about unreachable hosts"),
    });
    this.#privateHosts = options.privateHosts;
    this.#agent = new Agent({
      maxResponseSize: MAX_BYTES,
      connect: ({ hostname, port, protocol }, done) =>
        void connectOutbound({ protocol, hostname, port }, { ...options, timeoutMs: TIMEOUT_MS }).then(
          (socket) => done(null, socket),
          (error) => {
            // Log the cause but do not return it: it would reveal which internal names and ports exist.
            if (failureLog.allows("", {}))
              log.info(
                { host: hostname, cause: messageOf(error) },
                "could not connect to a host that a client or a server named",
              );
            const problem = this.isPrivateHost(hostname)
              ? "does not accept a connection, or its certificate is not trusted"
              : "is not at a public address that answers over TLS on port 443";
            done(new Error(`${hostname} ${problem}`), null);
          },
        ),
    });
  }

  /** Whether the host is exempt from the SSRF guard. An IPv6 address may be in brackets. */
  isPrivateHost(hostname: string): boolean {
    return this.#privateHosts?.has(hostname.replace(/^\[|\]$/g, "")) ?? false;
  }

  async json(url: string): Promise<OutboundResponse> {
    if (new URL(url).protocol !== "https:") throw new Error("it is not an https URL");
    if (this.#documentsInProgress >= MAX_DOCUMENTS_AT_ONCE) throw new Error("too many fetches are in progress");
    this.#documentsInProgress++;
    const reply = await this.send(url, { maxValues: MAX_DOCUMENT_VALUES }).finally(() => this.#documentsInProgress--);
    if (reply.status !== 200) throw new UnexpectedStatus(reply.status);
    if (reply.json === undefined) throw new Error("it is not JSON");
    return reply;
  }

  /** Redirects are not followed. */
  async send(url: string, { timeoutMs = TIMEOUT_MS, ...request }: OutboundRequest = {}): Promise<OutboundResponse> {
    const signal = AbortSignal.timeout(timeoutMs);
    // The signal does not abort a DNS lookup or a connection attempt.
    const timedOut = new Promise<never>((_resolve, reject) =>
      signal.addEventListener("abort", () => reject(new Error(`it did not answer in ${timeoutMs / 1000} s`))),
    );
    return Promise.race([timedOut, this.#read(new URL(url), request, signal)]);
  }

  stop(): Promise<void> {
    return this.#agent.destroy();
  }

  async #read(url: URL, request: OutboundRequest, signal: AbortSignal): Promise<OutboundResponse> {
    const { method = "GET", headers, body, maxValues = Infinity, ignoresBody } = request;
    const reply = await this.#agent.request({
      origin: url.origin,
      path: url.pathname + url.search,
      method,
      headers: { accept: "application/json", "user-agent": "Scopeward", ...headers },
      body,
      reset: true,
      signal,
    });
    const reading = bytesOf(reply.body);
    if (ignoresBody) reply.body.destroy();
    const bytes = await reading.catch((error) => {
      if (ignoresBody || reply.statusCode !== 200) return Buffer.alloc(0);
      throw error.code === "UND_ERR_RES_EXCEEDED_MAX_SIZE" ? new Error("it is larger than the limit of 64 KiB") : error;
    });
    if (reply.statusCode === 200 && countJsonValues(bytes) > maxValues)
      throw new Error(`it has more than the limit of ${maxValues} JSON values`);
    return {
      status: reply.statusCode,
      json: jsonIn(bytes),
      cacheControl: String(reply.headers["cache-control"] ?? ""),
      wwwAuthenticate: String(reply.headers["www-authenticate"] ?? ""),
    };
  }
}

/** undici's own `text()` keeps an object for each chunk. */
async function bytesOf(body: Readable): Promise<Buffer> {
  const collector = new ByteCollector();
  await finished(body.on("data", (chunk: Buffer) => collector.add(chunk)));
  return collector.take();
}

function jsonIn(bytes: Buffer): unknown {
  try {
    // The decoder drops a byte order mark.
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}
