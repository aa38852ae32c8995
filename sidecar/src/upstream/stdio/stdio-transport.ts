import type { StdioUpstream } from "@scopeward/core";
import type { Authenticator, CachedToken } from "../../authn/authenticator.ts";
import { checkScopes } from "../../authz/check-policy.ts";
import type { ToolSource, ToolSourceRequest } from "../../authz/pins/tool-source.ts";
import type { CachedCredential } from "../../connected-accounts/credential-cache.ts";
import type { ProtectedResource, ProtectedServer } from "../../control-plane/protected-server.ts";
import type { FeedState } from "../../control-plane/state.ts";
import { type Call, FIRST_STATELESS_REVISION } from "../../mcp/request/call.ts";
import type { InternalRequest, InternalResponse } from "../../platform/http-client/internal-request.ts";
import { readableResponse } from "../../platform/http-client/readable-response.ts";
import type { ResponseHandler, UpstreamCall } from "../../platform/http-client/transfer.ts";
import type { MemoryBudget } from "../../platform/memory/budget.ts";
import { Refusal, unlessRefused } from "../../platform/refusal.ts";
import type { Upstream, UpstreamRequest } from "../upstream.ts";
import { type BridgeDependencies, serve } from "./bridge.ts";
import type { BridgeRequest, Requester } from "./bridge-request.ts";
import { launch } from "./process/launcher-client.ts";
import { ProcessStarter } from "./process/process-starter.ts";
import { ProcessFinder } from "./process-finder.ts";
import { type ObserverDependencies, observeProcesses } from "./process-observer.ts";
import { readRequestBody } from "./request-limits.ts";
import { Exchange } from "./routing/exchange.ts";
import { startTimeoutMs } from "./routing/handshake.ts";
import { ProcessPool } from "./routing/process-pool.ts";
import { SessionTable } from "./routing/session-table.ts";
import { ParamHeaderCache } from "./stateless/param-header-cache.ts";
import { Supervisor } from "./supervisor.ts";
import { toolSourceOf } from "./tool-source.ts";

export interface StdioDependencies extends ObserverDependencies {
  socketPath: string;
  state: FeedState;
  authenticator: Authenticator;
  budget: MemoryBudget;
}

/** A stdio program, whose processes the launcher starts in the server's own container. */
export class StdioTransport implements Upstream {
  readonly #authenticator: Authenticator;
  readonly #finder: ProcessFinder;
  readonly #bridge: BridgeDependencies;
  readonly #supervisor: Supervisor;

  constructor(dependencies: StdioDependencies) {
    const { socketPath, state, authenticator, budget, metrics, log } = dependencies;
    const starter = new ProcessStarter({ launch: (credential) => launch(socketPath, credential), budget, log });
    const sessions = new SessionTable(budget);
    const pool = new ProcessPool(starter, sessions, observeProcesses(dependencies));
    this.#authenticator = authenticator;
    this.#finder = new ProcessFinder(sessions, pool);
    this.#bridge = { sessions, pool, finder: this.#finder, paramHeaders: new ParamHeaderCache() };
    this.#supervisor = new Supervisor({ state, authenticator, starter, sessions, pool });
    metrics.readProcessCounts = () => ({
      assigned: pool.size,
      spare: Number(starter.hasSpare),
      limit: starter.maxProcesses,
    });
  }

  send({ permit, token, sessionId, method, headers }: UpstreamRequest, handler: ResponseHandler): UpstreamCall {
    const { auth, call, linked } = permit;
    const request = {
      settings: settingsOf(auth.server),
      token,
      sessionId,
      credential: credentialOf(auth.server, linked),
      method,
      body: call.body,
      headerOf: headerReaderOf(headers),
      isStateless: isStateless(call),
      isStillAllowed: scopeCheckOf(this.#authenticator, token, { messages: call.messages, body: null }),
    };
    return this.#serve(request, handler);
  }

  fetch({ server }: ProtectedResource, { method, headers, body, signal }: InternalRequest): Promise<InternalResponse> {
    const request = {
      settings: settingsOf(server),
      token: undefined,
      sessionId: headers["mcp-session-id"],
      credential: undefined,
      method,
      body: body ? Buffer.from(body) : null,
      headerOf: (name: string): string | undefined => headers[name],
      isStateless: headers["mcp-protocol-version"] === FIRST_STATELESS_REVISION,
      isStillAllowed: () => false,
    };
    return readableResponse((handler) => this.#serve(request, handler), signal);
  }

  async toolSourceOf({ auth, token, sessionId, call, linked }: ToolSourceRequest): Promise<ToolSource> {
    const settings = settingsOf(auth.server);
    const requester = { settings, token, sessionId, credential: credentialOf(auth.server, linked) };
    const [first] = call.body && isStateless(call) ? readRequestBody(call.body) : [];
    const session = first ? this.#finder.statelessSessionOf(requester, first) : this.#finder.sessionOf(requester);
    const assigned = await this.#finder.readyProcessOf(session, requester);
    return toolSourceOf(assigned, first, startTimeoutMs(settings.idleTimeoutMs));
  }

  recheck(): void {
    this.#supervisor.check();
  }

  stop(): Promise<void> {
    return this.#supervisor.stop();
  }

  #serve(request: BridgeRequest, handler: ResponseHandler): UpstreamCall {
    const accept = request.headerOf("accept");
    const exchange = new Exchange(handler, accept === undefined || /text\/(event-stream|\*)|\*\/\*/i.test(accept));
    // The handler must not be called before this returns.
    queueMicrotask(() => void serve(this.#bridge, request, exchange));
    return exchange;
  }
}

function settingsOf({ document: { upstream } }: ProtectedServer): StdioUpstream {
  if (upstream.kind !== "stdio") throw new Error("the server is not a stdio server");
  return upstream;
}

function isStateless({ messages }: Call): boolean {
  return messages.some((message) => message.isStateless);
}

function credentialOf({ document }: ProtectedServer, linked: CachedCredential | undefined): Requester["credential"] {
  if (!linked) return document.connector && "unknown";
  return linked.credential && { account: linked.chosen ?? "", value: linked.credential.value };
}

/** `headers` has names and values, alternating. */
function headerReaderOf(headers: readonly string[]): BridgeRequest["headerOf"] {
  return (name) => headers.find((_value, at) => at % 2 === 1 && headers[at - 1] === name);
}

/** In a function of its own, so that the closure does not keep the request's body in memory. */
function scopeCheckOf(authenticator: Authenticator, token: CachedToken, call: Call): () => boolean {
  return () => {
    try {
      checkScopes(unlessRefused(authenticator.validateInFlight(token)), call);
      return true;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  };
}
