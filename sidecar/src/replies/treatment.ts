import type { IncomingHttpHeaders } from "node:http";
import { Refusal } from "../refusal.ts";
import { isObject } from "../request/strict-json.ts";
import type { Holding } from "../rewriting/body-rewriter.ts";
import { peerResponseHeadersOf, responseHeadersOf } from "../upstream/headers.ts";
import type { ReplyContext } from "./context.ts";
import type { Treatment } from "./relay.ts";
import { messageWatcher } from "./watchers.ts";

export interface Circumstances {
  context: ReplyContext;
  /** A POST under HTTP+SSE, whose answer comes on the stream. */
  isLegacyPost: boolean;
  hasSession: boolean;
  mayKeep: Holding["mayKeep"];
  onEndpoint(sealed: string): void;
}

function typeOf(headers: IncomingHttpHeaders): "events" | "json" | "other" {
  const type = String(headers["content-type"] ?? "").toLowerCase();
  return type.startsWith("text/event-stream") ? "events" : type.includes("json") ? "json" : "other";
}

/** What the reply stands for unless it is JSON-RPC, which would say more. */
function failureOf(
  status: number,
  given: IncomingHttpHeaders,
  { context, hasSession }: Circumstances,
): Refusal | undefined {
  if (status >= 500)
    return new Refusal("upstream_failed", { message: `The MCP server failed with HTTP status ${status}.` });
  const isPage = status === 200 && String(given["content-type"]).startsWith("text/html");
  if (!context.awaitsAnswer || hasSession || (status !== 404 && !isPage)) return undefined;
  const message = `The MCP server answered with ${isPage ? "a web page" : "404"}. Check upstream.path and upstream.port.`;
  return new Refusal("upstream_misconfigured", { message });
}

/** For a reply of the MCP server's. Whatever else a successful list or read claims to be, it is read as JSON. */
export function treatReply(status: number, given: IncomingHttpHeaders, circumstances: Circumstances): Treatment {
  const { context, isLegacyPost, hasSession, mayKeep, onEndpoint } = circumstances;
  const type = typeOf(given);
  if (status === 401 || (status >= 300 && status < 400)) {
    const cause = `it answered ${status}${given.location ? ` with the location ${given.location}: check upstream.path` : ""}`;
    throw new Refusal("upstream_misconfigured", { cause });
  }
  const failure = failureOf(status, given, circumstances);
  if (failure && type === "other") throw failure;
  const isGuarded = context.mayBeGoverned && !isLegacyPost;
  const encoding = given["content-encoding"] ?? "identity";
  const passesUnread =
    (type === "other" && (status >= 400 || !isGuarded)) ||
    (encoding !== "identity" && !isGuarded && !hasSession && type !== "events");
  const headers = responseHeadersOf(given, passesUnread);
  if (given["mcp-session-id"]) headers["mcp-session-id"] = context.sealSession(String(given["mcp-session-id"]));
  if (passesUnread) return { headers };
  if (encoding !== "identity")
    throw new Refusal("unfilterable_reply", { cause: `it has the content encoding ${encoding}` });
  if (isGuarded) headers["cache-control"] = "no-store, no-transform";
  const inspect = (json: unknown): void => {
    if (failure && ![json].flat().every((message) => isObject(message) && "jsonrpc" in message)) throw failure;
  };
  const isHeld = failure || (isGuarded && (context.isList || type === "other"));
  const editing = { root: () => messageWatcher(context), holding: isHeld ? { mayKeep, inspect } : undefined };
  if (type !== "events") return { headers, json: editing };
  const endpoint = (url: string): string => {
    const { sealed, publicUrl } = context.sealEndpoint(url);
    onEndpoint(sealed);
    return publicUrl;
  };
  return { headers, events: { ...editing, endpoint } };
}

/** For a reply of another replica's sidecar, which has done all of that. */
export function treatPeerReply(given: IncomingHttpHeaders): Treatment {
  const headers = peerResponseHeadersOf(given);
  if (typeOf(given) !== "events") return { headers };
  return { headers, events: { root: () => undefined, endpoint: (url) => url } };
}
