import type { ServerResponse } from "node:http";
import { FailureLogger, type Logger } from "@scopeward/core";
import type { BodyReader } from "../mcp/request/body.ts";
import type { IncomingRequest } from "../mcp/request/incoming-request.ts";
import { Refusal } from "../platform/refusal.ts";
import type { FeedClient } from "./client.ts";

const MAX_BYTES = 16 * 1024;
const MAX_AT_ONCE = 16;
/** These callers have no subject, so the memory budget does not count them. `Connections` limits their memory. */
const UNAUTHENTICATED = { subject: "", take: (): void => undefined };

/**
 * Relays `/token` to the auth server. Some clients refresh on the MCP server's origin, and discard their tokens after a
 * 404.
 */
export class TokenRelay {
  readonly #feed: FeedClient;
  readonly #bodies: BodyReader;
  readonly #failures: FailureLogger;
  #inProgress = 0;

  constructor(feed: FeedClient, bodies: BodyReader, log: Logger) {
    this.#feed = feed;
    this.#bodies = bodies;
    this.#failures = new FailureLogger(log, "Relaying token requests");
  }

  async relay(response: ServerResponse): Promise<void> {
    const request = response.req as IncomingRequest;
    const refuse = (status: number, error: string, description: string): void => {
      const headers = { "content-type": "application/json", "cache-control": "no-store", connection: "close" };
      if (status === 503) response.setHeader("retry-after", "1");
      response.writeHead(status, headers).end(JSON.stringify({ error, error_description: description }));
    };
    try {
      const form = await new Promise<Buffer | Refusal>((done) =>
        this.#bodies.read(request, UNAUTHENTICATED, MAX_BYTES, done),
      ).catch((refusal: Refusal) => refusal);
      if (form instanceof Refusal && form.reason === "body_too_large")
        return refuse(413, "invalid_request", "The body is larger than the limit of 16 KiB.");
      if (form instanceof Refusal) return refuse(408, "invalid_request", form.message);
      if (this.#inProgress >= MAX_AT_ONCE)
        return refuse(503, "temporarily_unavailable", "Too many token requests are in progress.");
      this.#inProgress++;
      const { status, headers, text } = await this.#feed
        .relayTokenRequest(request.headers, form)
        .finally(() => this.#inProgress--);
      this.#failures.recovered();
      response.writeHead(status, headers).end(text);
    } catch (error) {
      if (response.destroyed) return;
      this.#failures.failed(error);
      refuse(503, "temporarily_unavailable", "The auth server cannot be reached now. Try again.");
    }
  }
}
