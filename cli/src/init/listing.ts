import manifest from "../../package.json" with { type: "json" };
import { causeOf } from "../connect/http.ts";
import { isObject, type Json, valueAt } from "../connect/json.ts";
import { CommandFailed } from "../exit.ts";
import { printable } from "../terminal.ts";
import { Conversation, Rejected } from "./conversation.ts";

export interface Listing {
  transport: "StreamableHTTP" | "SSE";
  /** What the server calls itself. */
  title?: unknown;
  tools: Json[];
}

const TIMEOUT_MS = 30_000;
const MAX_PAGES = 1000;
const STATELESS_REVISION = "2026-07-28";
const CLIENT = { name: "scopeward-init", version: manifest.version };
/** The revision, the capabilities and the order below are a sidecar's, since a server may list by them. */
const HANDSHAKE = { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: CLIENT };
const WAYS = [afterHandshake, stateless, overSse];

export async function listTools(url: URL, headers: Record<string, string>): Promise<Listing> {
  const over = new AbortController();
  const deadline = setTimeout(() => over.abort(new Error("it did not answer within 30 seconds")), TIMEOUT_MS);
  const causes = new Set<string>();
  try {
    for (const way of WAYS) {
      const conversation = new Conversation(url, headers, over.signal);
      try {
        return await way(conversation);
      } catch (error) {
        causes.add(causeOf(error));
        // A server that gave a session speaks this revision.
        if (!(error instanceof Rejected) || conversation.headers["mcp-session-id"]) break;
      } finally {
        await conversation.end();
      }
    }
    const where = url.origin + url.pathname;
    throw new CommandFailed(printable(`The tools of ${where} cannot be listed: ${[...causes].join("; ")}.`));
  } finally {
    clearTimeout(deadline);
    over.abort();
  }
}

async function afterHandshake(conversation: Conversation): Promise<Listing> {
  const { protocolVersion, serverInfo } = await conversation.ask("initialize", HANDSHAKE);
  conversation.headers["mcp-protocol-version"] = String(protocolVersion ?? HANDSHAKE.protocolVersion);
  await conversation.notify("notifications/initialized");
  return { transport: "StreamableHTTP", title: valueAt(serverInfo, "name"), tools: await allPages(conversation) };
}

async function stateless(conversation: Conversation): Promise<Listing> {
  Object.assign(conversation.headers, { "mcp-protocol-version": STATELESS_REVISION, "mcp-method": "tools/list" });
  const tools = await allPages(conversation, {
    "io.modelcontextprotocol/protocolVersion": STATELESS_REVISION,
    "io.modelcontextprotocol/clientCapabilities": {},
    "io.modelcontextprotocol/clientInfo": CLIENT,
  });
  return { transport: "StreamableHTTP", tools };
}

async function overSse(conversation: Conversation): Promise<Listing> {
  await conversation.openStream();
  return { ...(await afterHandshake(conversation)), transport: "SSE" };
}

async function allPages(conversation: Conversation, meta?: object): Promise<Json[]> {
  const pages: Json[][] = [];
  for (let cursor: string | undefined; pages.length < MAX_PAGES; ) {
    const { tools, nextCursor } = await conversation.ask("tools/list", { cursor, _meta: meta });
    if (!Array.isArray(tools)) throw new Error("its answer has no list of tools");
    pages.push(tools.filter(isObject));
    if (typeof nextCursor !== "string") return pages.flat();
    if (nextCursor === cursor) throw new Error("it gives the same page again and again");
    cursor = nextCursor;
  }
  throw new Error(`it has more than ${MAX_PAGES} pages of tools`);
}
