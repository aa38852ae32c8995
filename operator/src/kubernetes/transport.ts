import { once } from "node:events";
import http, { type IncomingMessage } from "node:http";
import https, { type RequestOptions } from "node:https";
import { text } from "node:stream/consumers";
import { KubeConfig } from "@kubernetes/client-node";
import { messageOf, type Service, StartupError } from "@scopeward/core";

export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(`the API server answered ${status}: ${message}`);
    this.status = status;
  }
}

export function isStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status);
}

export interface ApiRequest {
  method: string;
  path: string;
  headers?: Record<string, string>;
  body?: unknown;
  signal: AbortSignal;
}

/** In-cluster credentials, or those of `KUBECONFIG` or `~/.kube/config`. */
export function loadDefaultConfig(): KubeConfig {
  const config = new KubeConfig();
  try {
    config.loadFromDefault();
  } catch (error) {
    throw new StartupError(`The kubeconfig cannot be read: ${messageOf(error)}`);
  }
  // If there is no configuration, the library invents a cluster on localhost.
  if (!config.getCurrentCluster() || config.getCurrentContext() === "loaded-context") {
    throw new StartupError("There is no cluster to talk to: set KUBECONFIG, or run in a pod with a service account.");
  }
  return config;
}

/**
 * Sends plain JSON with the credentials that @kubernetes/client-node loads. We avoid its typed calls: they drop unknown
 * fields, rename some known ones, and open a new connection for each request.
 */
export class Transport implements Service {
  readonly #loadConfig: () => KubeConfig;
  readonly #agent: http.Agent;
  #config: KubeConfig;

  constructor(loadConfig: () => KubeConfig) {
    this.#loadConfig = loadConfig;
    this.#config = loadConfig();
    this.#agent = new this.#protocol.Agent({ keepAlive: true, maxFreeSockets: 16, timeout: 30_000 });
  }

  get defaultNamespace(): string {
    return this.#config.getContextObject(this.#config.getCurrentContext())?.namespace ?? "default";
  }

  /** Resolves to a successful response, and throws `ApiError` for any other. The caller must read the body. */
  async send({ method, path, headers, body, signal }: ApiRequest): Promise<IncomingMessage> {
    const { server = "", proxyUrl } = this.#config.getCurrentCluster() ?? {};
    const options: RequestOptions = {
      method,
      signal,
      headers: { accept: "application/json", "user-agent": "scopeward", ...headers },
    };
    await this.#config.applyToHTTPSOptions(options);
    if (!proxyUrl) options.agent = this.#agent;
    const request = this.#protocol.request(server.replace(/\/$/, "") + path, options);
    // Once there is a response, a failure reaches the caller through its body.
    request.on("error", () => undefined);
    if (body === undefined) request.end();
    else {
      const bytes = Buffer.from(JSON.stringify(body));
      request.setHeader("content-length", bytes.length).end(bytes);
    }
    const [response] = (await once(request, "response")) as [IncomingMessage];
    const status = response.statusCode ?? 0;
    if (status < 300) return response;
    const message = messageIn(await text(response));
    // Reload the credentials: the library caches a token for a minute or indefinitely, even after its file is replaced.
    if (status === 401) this.#config = this.#loadConfig();
    throw new ApiError(status, message);
  }

  async stop(): Promise<void> {
    this.#agent.destroy();
  }

  get #protocol(): typeof http | typeof https {
    return this.#config.getCurrentCluster()?.server.startsWith("http:") ? http : https;
  }
}

function messageIn(body: string): string {
  try {
    return String(JSON.parse(body).message);
  } catch {
    return body.slice(0, 300).trim();
  }
}
