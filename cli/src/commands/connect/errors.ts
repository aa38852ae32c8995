import { backoffMs, pause } from "@scopeward/core";
import { CommandFailed } from "../../output/exit.ts";
import { printable } from "../../output/terminal.ts";

/** The JSON-RPC code of each reason for which the command answers in the server's place. */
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
  /** It may pass, and trying again does no harm. */
  isPassing?: boolean;
  mayHaveRun?: boolean;
}

export class ConnectError extends CommandFailed {
  readonly reason: keyof typeof JSON_RPC_CODES;
  readonly facts: ErrorDetails;

  constructor(reason: ConnectError["reason"], message: string, facts: ErrorDetails = {}) {
    super(printable(message));
    this.reason = reason;
    this.facts = facts;
  }
}

/** About ten seconds in all. */
const MAX_ATTEMPTS = 7;

export function isRetryable(error: unknown): boolean {
  return error instanceof ConnectError && error.facts.isPassing === true;
}

export async function withRetry<T>(
  attempt: () => Promise<T>,
  signal: AbortSignal,
  isWorthAnother: (outcome: T) => boolean,
): Promise<T> {
  for (let tries = 1; tries < MAX_ATTEMPTS; tries++) {
    try {
      const outcome = await attempt();
      if (!isWorthAnother(outcome)) return outcome;
    } catch (error) {
      if (!isRetryable(error)) throw error;
    }
    await pause(backoffMs(tries, 300, 4000), signal);
    signal.throwIfAborted();
  }
  return attempt();
}
