import type { IncomingHttpHeaders } from "node:http";
import { Refusal } from "../refusal.ts";
import { peerResponseHeadersOf, responseHeadersOf } from "../upstream/headers.ts";
import type { ReplyContext } from "./context.ts";
import type { Treatment } from "./relay.ts";
import { messageWatcher } from "./watchers.ts";

export interface Circumstances {
  context: ReplyContext;
  /** A POST under HTTP+SSE, whose answer comes on the stream. */
  isLegacyPost: boolean;
  hasSession: boolean;
  onEndpoint(sealed: string): void;
}

function typeOf(headers: IncomingHttpHeaders): "events" | "json" | "other" {
  const type = String(headers["content-type"] ?? "").toLowerCase();
  return type.startsWith("text/event-stream") ? "events" : type.includes("json") ? "json" : "other";
}

/** For a reply of the MCP server's. Whatever else a successful list or read claims to be, it is read as JSON. */
export function treatReply(status: number, given: IncomingHttpHeaders, circumstances: Circumstances): Treatment {
  const { context, isLegacyPost, hasSession, onEndpoint } = circumstances;
  const type = typeOf(given);
  if (status === 401 || (status >= 300 && status < 400)) {
    const cause = `it answered ${status}${given.location ? ` with the location ${given.location}: check upstream.path` : ""}`;
    throw new Refusal("upstream_misconfigured", { cause });
  }
  if (status >= 500 && type === "other")
    throw new Refusal("upstream_failed", { message: `The MCP server failed with HTTP status ${status}.` });
  const headers = responseHeadersOf(given);
  if (given["mcp-session-id"]) headers["mcp-session-id"] = context.sealSession(String(given["mcp-session-id"]));

  const isGuarded = context.mayBeGoverned && !isLegacyPost;
  if (type === "other" && (status >= 400 || !isGuarded)) return { headers };
  const encoding = given["content-encoding"] ?? "identity";
  if (encoding !== "identity") {
    if (!isGuarded && !hasSession && type !== "events") return { headers };
    throw new Refusal("unfilterable_reply", { cause: `it has the content encoding ${encoding}` });
  }
  delete headers["content-length"];
  delete headers.etag;
  if (isGuarded) headers["cache-control"] = "no-store, no-transform";
  const editing = {
    root: () => messageWatcher(context),
    isJudgedWhole: isGuarded && (context.isList || type === "other"),
  };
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
  return { headers, events: { root: () => undefined, isJudgedWhole: false, endpoint: (url) => url } };
}
