import type { StdioUpstream } from "@scopeward/core";
import type { CachedToken } from "../../authn/authenticator.ts";
import type { AccountCredential } from "./routing/assigned-process.ts";

/** Who asks, and in which session. It is all that is needed to find the process. */
export interface Requester {
  settings: StdioUpstream;
  /** Absent for the sidecar's own requests. */
  token: CachedToken | undefined;
  sessionId: string | undefined;
  /** `unknown` if no accounts were looked up: the caller is not a person, or the lookup failed for a request that reaches no data. */
  credential: AccountCredential | "unknown" | undefined;
}

/** An HTTP request to the MCP endpoint, from a caller or from the sidecar itself. */
export interface BridgeRequest extends Requester {
  method: string;
  body: Buffer | null;
  /** `name` is in lower case. */
  headerOf(name: string): string | undefined;
  /** Whether a message in the body names a stateless revision. */
  isStateless: boolean;
  isStillAllowed(): boolean;
}
