import { TOKEN_REFUSALS } from "@scopeward/core/tokens";

/** Each has the sidecar's name, HTTP status and JSON-RPC code. */
export const REFUSALS = {
  ...TOKEN_REFUSALS,
  insufficient_scope: [403, 403, "The token lacks a scope that this server requires."],
  token_in_query: [400, -32600, "Send the token in the Authorization header, never in the URL."],
  auth_server_unavailable: [503, 503, "The server cannot get the issuer's keys. Its log has the cause."],
} as const;

export type Reason = keyof typeof REFUSALS;

export interface RefusalDetails {
  /** Replaces the reason's standard message with a more exact one. */
  message?: string;
  /** For `insufficient_scope`. */
  scopes?: { held: string[]; needed: string[] };
}

export class Refusal {
  readonly reason: Reason;
  readonly details: RefusalDetails;

  constructor(reason: Reason, details: RefusalDetails = {}) {
    this.reason = reason;
    this.details = details;
  }
}
