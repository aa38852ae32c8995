import { backoffMs, pause } from "@scopeward/core";
import { CommandFailed } from "../../output/exit.ts";
import { printable } from "../../output/terminal.ts";

/** The JSON-RPC error code for each reason why the command responds instead of the server. */
export const JSON_RPC_CODES = {
  approval_needed: 401,
  approval_denied: 401,
  approval_expired: 401,
  oauth_refused: 401,
  unknown_scope: 400,
  bad_metadata: 502,
  bad_reply: 502,
  connection_lost: 502,
  unreachable: 503,
  auth_server_unavailable: 503,
  state_unusable: 500,
  internal_error: 500,
} as const;

interface ErrorDetails {
  /** The error may be temporary, and retrying is safe. */
  isRetryable?: boolean;
  mayHaveRun?: boolean;
}

export class ConnectError extends CommandFailed {
  readonly reason: keyof typeof JSON_RPC_CODES;
  readonly details: ErrorDetails;

  constructor(reason: ConnectError["reason"], message: string, details: ErrorDetails = {}) {
    super(printable(message));
    this.reason = reason;
    this.details = details;
  }
}

/** With backoff, about ten seconds in total. */
const MAX_ATTEMPTS = 7;

export function isRetryable(error: unknown): boolean {
  return error instanceof ConnectError && error.details.isRetryable === true;
}

export async function withRetry<T>(
  attempt: () => Promise<T>,
  signal: AbortSignal,
  shouldRetry: (outcome: T) => boolean,
): Promise<T> {
  for (let tries = 1; tries < MAX_ATTEMPTS; tries++) {
    try {
      const outcome = await attempt();
      if (!shouldRetry(outcome)) return outcome;
    } catch (error) {
      if (!isRetryable(error)) throw error;
    }
    await pause(backoffMs(tries, 300, 4000), signal);
    signal.throwIfAborted();
  }
  return attempt();
}
