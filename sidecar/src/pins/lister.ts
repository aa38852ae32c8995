import { digestOfTool } from "@scopeward/core";
import { paramHeadersOf } from "../access/identity-headers.ts";
import type { Place } from "../feed/protected-server.ts";
import type { Upstream } from "../upstream/upstream.ts";
import { Conversation, Rejected } from "./conversation.ts";

const TIMEOUT_MS = 10_000;
const CLIENT = { name: "scopeward-sidecar", version: "1" };

/** The digests under which the server lists each tool: one, unless it lists a name twice. */
export async function listDigests(upstream: Upstream, place: Place): Promise<Map<string, string[]>> {
  const { server, params } = place;
  const over = new AbortController();
  const deadline = setTimeout(() => over.abort(new Error("it did not answer in time")), TIMEOUT_MS).unref();
  const identity = {
    "x-scopeward-subject": "sidecar",
    "x-scopeward-scopes": [...server.policy.scopes].join(" "),
    ...paramHeadersOf(params),
  };
  const conversation = new Conversation(
    (request) => upstream.ask(place, { ...request, headers: { ...request.headers, ...identity }, signal: over.signal }),
    CLIENT,
  );
  try {
    if (server.isLegacySse) await conversation.openStream(place.upstreamPath);
    await conversation.shakeHands().catch((error) => {
      if (!(error instanceof Rejected)) throw error;
      conversation.goStateless();
    });
    const digests = new Map<string, string[]>();
    for await (const tool of conversation.tools())
      digests.set(String(tool.name), [...(digests.get(String(tool.name)) ?? []), digestOfTool(tool)]);
    return digests;
  } catch (error) {
    throw over.signal.reason ?? error;
  } finally {
    void conversation.end().finally(() => {
      clearTimeout(deadline);
      over.abort();
    });
  }
}
