import type { ServerResponse } from "node:http";
import type { Span } from "@scopeward/core";
import type { Occasion } from "../audit/recorder.ts";
import { REFUSALS, type Refusal } from "../refusal.ts";
import { labelOf } from "./call.ts";

/** The name is one of a fixed set, whatever the caller sent. Who called is for the audit trail. */
export function endSpan(span: Span, occasion: Occasion, response: ServerResponse, refusal: Refusal | undefined): void {
  const { request, requestId, call } = occasion;
  const method = call.messages.length > 0 ? labelOf(request.method, call) : undefined;
  const target = call.messages.length === 1 ? call.messages[0]?.targets[0] : undefined;
  const attributes = {
    "http.request.method": request.method,
    "http.response.status_code": response.headersSent ? response.statusCode : undefined,
    "mcp.method.name": method,
    "gen_ai.tool.name": target?.kind === "tool" ? target.name.slice(0, 256) : undefined,
    "scopeward.request_id": requestId,
    "scopeward.reason": refusal?.reason,
  };
  const isOurs = refusal && REFUSALS[refusal.reason][0] >= 500;
  span.end(method ?? request.method ?? "HTTP", attributes, isOurs ? refusal.reason : undefined);
}
