import type { ServerResponse } from "node:http";
import { type Logger, messageOf } from "@scopeward/core";
import type { FeedClient } from "./client.ts";

const MAX_BYTES = 16 * 1024;
const MAX_AT_ONCE = 16;

/** Some clients refresh at `/token` on the MCP server's origin, and throw their tokens away if there is none. */
export class TokenRelay {
  readonly #feed: FeedClient;
  readonly #log: Logger;
  #inProgress = 0;

  constructor(feed: FeedClient, log: Logger) {
    this.#feed = feed;
    this.#log = log;
  }

  async relay(response: ServerResponse): Promise<void> {
    const { req: request } = response;
    const refuse = (status: number, error: string, description: string): void => {
      const headers = { "content-type": "application/json", "cache-control": "no-store", connection: "close" };
      response.writeHead(status, headers).end(JSON.stringify({ error, error_description: description }));
    };
    try {
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of request.iterator({ destroyOnReturn: false })) {
        size += chunk.length;
        if (size > MAX_BYTES) return refuse(413, "invalid_request", "The body is larger than the limit of 16 KiB.");
        chunks.push(chunk);
      }
      if (this.#inProgress >= MAX_AT_ONCE) return refuse(503, "temporarily_unavailable", "Too many are in progress.");
      this.#inProgress++;
      const { status, headers, text } = await this.#feed
        .relayTokenRequest(request.headers, Buffer.concat(chunks))
        .finally(() => this.#inProgress--);
      response.writeHead(status, headers).end(text);
    } catch (error) {
      if (response.destroyed) return;
      this.#log.warn({ cause: messageOf(error) }, "a token request could not be relayed");
      refuse(503, "temporarily_unavailable", "The auth server cannot be reached now. Try again.");
    }
  }
}
