import {
  type Logger,
  MAX_UPSTREAM_PROBLEM_LENGTH,
  type UpstreamProblem,
  type UpstreamProblemReason,
} from "@scopeward/core";
import type { ProtectedServer } from "../../control-plane/protected-server.ts";
import type { UpstreamStatus } from "../../control-plane/reporter.ts";
import type { Connection } from "../../platform/http-client/connection.ts";
import type { ResponseHandler } from "../../platform/http-client/transfer.ts";
import { Refusal } from "../../platform/refusal.ts";
import { ConnectionRefusal, RemoteTarget } from "./target.ts";

/** While connections fail, one is tried this often, so that the status recovers without a call. */
const RETRY_MS = 5000;

/** Tracks what is wrong with a remote server, for the MCPToolServer's status. It never refuses a call. */
export class RemoteHealth implements UpstreamStatus {
  readonly #log: Logger;
  #target: RemoteTarget | undefined;
  #connectionProblem: UpstreamProblem | undefined;
  #responseProblem: UpstreamProblem | undefined;
  #probeAt = 0;

  constructor(log: Logger) {
    this.#log = log;
  }

  get problem(): UpstreamProblem | undefined {
    return this.#connectionProblem ?? this.#responseProblem;
  }

  /** A probe is a connection with no request, so it cannot tell whether a credential is accepted. */
  watch(server: ProtectedServer): void {
    const isUsable = server.document.upstream.kind === "remote" && !(server.upstreamConfig instanceof Refusal);
    const target = isUsable ? RemoteTarget.of(server) : undefined;
    const isNew = target !== this.#target;
    // An edit of the policy alone must not clear the status.
    if (isNew && !target?.isSameAs(this.#target)) this.#connectionProblem = this.#responseProblem = undefined;
    this.#target = target;
    if (!target || !(isNew || (this.#connectionProblem && performance.now() >= this.#probeAt))) return;
    this.#probeAt = performance.now() + RETRY_MS;
    this.connect(target).then(
      (connection) => connection.close(),
      () => undefined,
    );
  }

  async connect(target: RemoteTarget): Promise<Connection> {
    try {
      const connection = await target.connect();
      if (target === this.#target) this.#connectionProblem = undefined;
      return connection;
    } catch (error) {
      if (target === this.#target && error instanceof ConnectionRefusal)
        this.#connectionProblem = this.#problemOf(this.#connectionProblem, error.problemReason, error.message);
      throw error;
    }
  }

  /** Returns a handler that notes the response's status, and passes everything on. */
  observe(target: RemoteTarget, handler: ResponseHandler): ResponseHandler {
    return {
      onHead: (status, headers) => {
        if (target === this.#target) this.#noteStatus(target, status);
        handler.onHead(status, headers);
      },
      onBody: (bytes) => handler.onBody(bytes),
      onEnd: () => handler.onEnd(),
      onError: (error) => handler.onError(error),
    };
  }

  /** With a connector, a 401 concerns one person's account, and not the server. */
  #noteStatus({ hasConnector }: RemoteTarget, status: number): void {
    if (status < 300) this.#responseProblem = undefined;
    else if (status === 401 && !hasConnector) {
      const message = "The remote server answered 401. Check upstream.headers, or add a connector.";
      this.#responseProblem = this.#problemOf(this.#responseProblem, "CredentialRejected", message);
    } else if (status < 400) {
      const message = `The remote server redirects with ${status}. Set upstream.url to the URL that it serves.`;
      this.#responseProblem = this.#problemOf(this.#responseProblem, "Redirected", message);
    }
  }

  #problemOf(known: UpstreamProblem | undefined, reason: UpstreamProblemReason, text: string): UpstreamProblem {
    const message = text.slice(0, MAX_UPSTREAM_PROBLEM_LENGTH);
    if (known?.message === message) return known;
    if (known?.reason !== reason) this.#log.warn({ reason }, message);
    return { reason, message };
  }
}
