import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import type { Span, Tracing } from "@scopeward/core";
import type { RequestInfo } from "../authn/request-info.ts";
import { labelOf, NO_MESSAGES } from "../mcp/request/call.ts";
import { isObject, type JsonObject } from "../mcp/request/strict-json.ts";
import { REFUSALS, type Refusal } from "../platform/refusal.ts";

/**
 * The span of one request. The body may name its parent, so the span is created after the body is read, and backdated.
 */
export class RequestSpan {
  readonly #tracing: Tracing;
  readonly #headers: IncomingHttpHeaders;
  readonly #startTime = performance.now();
  #span: Span | undefined;

  constructor(tracing: Tracing, headers: IncomingHttpHeaders) {
    this.#tracing = tracing;
    this.#headers = headers;
  }

  /**
   * Only the first call has an effect. It sets `traceparent` on the request's headers, for the server or another
   * replica.
   */
  begin(json?: unknown): Span {
    if (this.#span) return this.#span;
    this.#span = this.#tracing.start(this.#headers, { meta: metaIn(json), startTime: this.#startTime });
    this.#headers.traceparent = this.#span.traceparent;
    return this.#span;
  }

  /**
   * The span's name is one of a fixed set, whatever the caller sent. The caller's identity goes only in the audit log.
   */
  end(info: RequestInfo, response: ServerResponse, refusal: Refusal | undefined): void {
    const { request, requestId, call = NO_MESSAGES } = info;
    const method = call.messages.length > 0 ? labelOf(request.method, call) : undefined;
    const target = call.messages.length === 1 ? call.messages[0]?.targets[0] : undefined;
    const attributes = {
      "http.request.method": request.method,
      "http.response.status_code": response.headersSent ? response.statusCode : undefined,
      "mcp.method.name": method,
      // A copy, since a slice would keep all of a long name in memory until the span is sent.
      "gen_ai.tool.name": target?.kind === "tool" ? structuredClone(target.name.slice(0, 256)) : undefined,
      "scopeward.request_id": requestId,
      "scopeward.reason": refusal?.reason,
    };
    const isServerError = refusal && REFUSALS[refusal.reason][0] >= 500;
    this.begin().end(method ?? request.method ?? "HTTP", attributes, isServerError ? refusal.reason : undefined);
  }
}

/** For a batch, the `_meta` of its first message. */
function metaIn(json: unknown): JsonObject | undefined {
  const message: unknown = Array.isArray(json) ? json[0] : json;
  const meta = isObject(message) && isObject(message.params) ? message.params._meta : undefined;
  return isObject(meta) ? meta : undefined;
}
