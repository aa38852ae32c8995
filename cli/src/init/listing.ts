import { Conversation, Rejected, type Send } from "@scopeward/sidecar";
import { request } from "undici";
import manifest from "../../../package.json" with { type: "json" };
import { causeOf } from "../connect/http.ts";
import { CommandFailed } from "../exit.ts";
import { type Json, valueAt } from "../json.ts";
import { printable } from "../terminal.ts";

export interface Listing {
  transport: "StreamableHTTP" | "SSE";
  /** What the server calls itself. */
  title?: unknown;
  tools: Json[];
}

const TIMEOUT_MS = 30_000;
const CLIENT = { name: "scopeward-init", version: manifest.version };
/** In a sidecar's order. */
const WAYS = [afterHandshake, stateless, overSse];

export async function listTools(url: URL, headers: Record<string, string>): Promise<Listing> {
  const over = new AbortController();
  const deadline = setTimeout(() => over.abort(new Error("it did not answer within 30 seconds")), TIMEOUT_MS);
  const causes = new Set<string>();
  try {
    for (const way of WAYS) {
      const conversation = new Conversation(senderTo(url, headers, over.signal), CLIENT);
      try {
        return await way(conversation, url);
      } catch (error) {
        causes.add(causeOf(error));
        // A server that gave a session speaks this revision.
        if (!(error instanceof Rejected) || conversation.hasSession) break;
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

function senderTo(url: URL, given: Record<string, string>, signal: AbortSignal): Send {
  return async ({ endpoint, headers, ...rest }) => {
    const reply = await request(endpoint ? url.origin + endpoint : url, {
      ...rest,
      headers: { ...headers, ...given },
      signal,
    });
    const { statusCode: status } = reply;
    // A body that is left unread fails when the signal ends it.
    reply.body.on("error", () => undefined);
    if (status === 401 || status === 403)
      throw new Error(`it answered ${status}. Give the server's own address, or a credential with --header`);
    if (status >= 300 && status < 400)
      throw new Error(`it redirects to ${reply.headers.location}, and a sidecar follows no redirect`);
    return reply;
  };
}

async function afterHandshake(conversation: Conversation): Promise<Listing> {
  const title = valueAt(await conversation.shakeHands(), "name");
  return { transport: "StreamableHTTP", title, tools: await Array.fromAsync(conversation.tools()) };
}

async function stateless(conversation: Conversation): Promise<Listing> {
  conversation.goStateless();
  return { transport: "StreamableHTTP", tools: await Array.fromAsync(conversation.tools()) };
}

async function overSse(conversation: Conversation, url: URL): Promise<Listing> {
  await conversation.openStream(url.pathname);
  return { ...(await afterHandshake(conversation)), transport: "SSE" };
}
