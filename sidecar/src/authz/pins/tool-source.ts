import type { AuthContext, CachedToken } from "../../authn/authenticator.ts";
import type { CachedCredential } from "../../connected-accounts/credential-cache.ts";
import type { Item } from "../../mcp/client/mcp-client.ts";
import type { Call } from "../../mcp/request/call.ts";

/**
 * The tools of the very process that will serve a call. Each stdio process may run another version of the server, as
 * after `npx` has fetched a newer one, so a listing from any other process proves nothing.
 */
export interface ToolSource {
  /** A listing may be reused for the same key. */
  key: string;
  list(visit: (tool: Item) => void): Promise<void>;
}

export interface ToolSourceRequest {
  auth: AuthContext;
  token: CachedToken;
  /** The server's own id of the session. */
  sessionId: string | undefined;
  call: Call;
  linked: CachedCredential | undefined;
}

/** Returns undefined where one listing serves all callers. It rejects with a Refusal. */
export type FindToolSource = (request: ToolSourceRequest) => Promise<ToolSource> | undefined;
