import { unlessAborted } from "@scopeward/core";
import { protectedResourceRequest, WWWAuthenticateChallengeError } from "oauth4webapi";
import { isObject, type Json, tryParseJson, valueAt } from "../../../output/json.ts";
import { ConnectError, withRetry } from "../errors.ts";
import { causeOf, HTTP, neverConnected } from "../http.ts";
import type { Credentials } from "../oauth/credentials.ts";
import { dpopHandleOf } from "../oauth/dpop-key.ts";
import type { Approved } from "../state/format.ts";
import { ServerError } from "./messages.ts";

export type HeaderFields = Record<string, string>;

export interface HttpRequest {
  method: "GET" | "POST" | "DELETE";
  headers: HeaderFields;
  body?: string;
  signal: AbortSignal;
  allowLogin?: boolean;
}

/** Sends requests to the protected server with a token and a DPoP proof. Retries only requests that cannot have run. */
export class AuthenticatedClient {
  readonly #url: URL;
  readonly #credentials: Credentials;

  constructor(url: URL, credentials: Credentials) {
    this.#url = url;
    this.#credentials = credentials;
  }

  async prepare(): Promise<void> {
    await this.#credentials.get({ allowLogin: true });
  }

  /** Throws ServerError unless the response is a success. */
  async send(request: HttpRequest): Promise<Response> {
    const outcome = await withRetry(() => this.#authorized(request), request.signal, isSidecarNotReady);
    if (outcome instanceof ServerError) throw outcome;
    return outcome;
  }

  async #authorized(request: HttpRequest): Promise<Response | ServerError> {
    const { allowLogin = false, signal } = request;
    const state = await unlessAborted(this.#credentials.get({ allowLogin }), signal);
    const outcome = await this.#once(request, state);
    if (!wasRejectedBeforeRunning(outcome, 401)) return outcome;
    const rejected = state.tokens.accessToken;
    return this.#once(request, await unlessAborted(this.#credentials.get({ allowLogin, rejected }), signal));
  }

  async #once({ method, headers, body, signal }: HttpRequest, state: Approved): Promise<Response | ServerError> {
    const options = { ...HTTP, signal, DPoP: await dpopHandleOf(state) };
    const { accessToken } = state.tokens;
    const response = await protectedResourceRequest(accessToken, method, this.#url, new Headers(headers), body, options)
      // The status is all that we need from a challenge.
      .catch((error) => (error instanceof WWWAuthenticateChallengeError ? error.response : this.#fail(error)));
    return response.ok ? response : new ServerError(response.status, await errorIn(response));
  }

  #fail(error: unknown): never {
    if (!neverConnected(error)) throw connectionLost(causeOf(error));
    throw new ConnectError("unreachable", `${this.#url} did not answer: ${causeOf(error)}.`, { isRetryable: true });
  }
}

export function connectionLost(cause: string): ConnectError {
  const message = `The answer was lost: ${cause}. The request may have run, so it is not sent again.`;
  return new ConnectError("connection_lost", message, { mayHaveRun: true });
}

export function wasRejectedBeforeRunning(outcome: unknown, status: number): outcome is ServerError {
  return outcome instanceof ServerError && outcome.status === status && !valueAt(outcome.error, "data", "mayHaveRun");
}

/** A 503 from a proxy, or from the MCP server, may come after the call has run. */
function isSidecarNotReady(outcome: unknown): boolean {
  return (
    wasRejectedBeforeRunning(outcome, 503) &&
    outcome.error.code === 503 &&
    Boolean(valueAt(outcome.error, "data", "reason"))
  );
}

async function errorIn(response: Response): Promise<Json> {
  const { status } = response;
  const error = valueAt([tryParseJson(await response.text().catch(() => ""))].flat()[0], "error");
  if (isObject(error) && typeof error.code === "number" && typeof error.message === "string") return error;
  const data = { reason: "http_error", mayHaveRun: status >= 500 || undefined };
  return { code: status, message: `The server answered HTTP ${status}.`, data };
}
