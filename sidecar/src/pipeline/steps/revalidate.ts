import type { AuthContext } from "../../authn/authenticator.ts";
import { Refusal, unlessRefused } from "../../platform/refusal.ts";
import type { LegacyStream } from "../../response/legacy-stream.ts";
import { resolveHandles } from "../../sessions/resolve-handles.ts";
import type { Parsed, Revalidated } from "../results.ts";
import type { Services } from "../services.ts";

/** Validates the token again. For HTTP+SSE it also finds the client's event stream, on which later refusals are sent. */
export function revalidate(
  services: Pick<Services, "authenticator" | "sessions" | "legacyStreams">,
  parsed: Parsed,
): Revalidated {
  const auth = unlessRefused(services.authenticator.validate(parsed.token));
  return { ...parsed, auth, legacyStream: findLegacyStream(services, parsed, auth) };
}

function findLegacyStream(
  { sessions, legacyStreams }: Pick<Services, "sessions" | "legacyStreams">,
  { request, query, call }: Parsed,
  auth: AuthContext,
): LegacyStream | undefined {
  if (!auth.server.isLegacySse || request.method === "GET") return undefined;
  const { session } = resolveHandles(sessions, auth, { messages: [], body: call.body }, request.headers, query);
  if (!session) throw new Refusal("method_not_allowed", { message: "This server speaks HTTP+SSE: begin with a GET." });
  return legacyStreams.get(session.sealed);
}
