import { Refusal } from "../../../platform/refusal.ts";

/** Why the sidecar ends a session or stops a process that has not failed. Each completes "The sidecar stopped it, because …". */
const STOP_REASONS = {
  closed: "the client ended the session",
  idle: "it was not used within upstream.idleTimeout",
  evicted:
    "the server was at upstream.maxProcesses, and this caller had the most processes or had left this one unused",
  too_many_sessions: "this caller has too many newer sessions",
  revoked: "the caller's token was revoked, has expired or no longer grants any scope",
  account_unlinked: "the linked account whose credential it had was unlinked",
  credential_changed: "the linked account has a new credential",
  handshake_refused: "the server refused the handshake",
  probe_finished: "it was only started to learn the server's revisions",
  reconfigured: "the MCPToolServer's settings changed",
  shutting_down: "the sidecar is shutting down",
} as const;

export type StopReason = keyof typeof STOP_REASONS;

export function stopped(why: StopReason): Refusal {
  const message = `The sidecar stopped this session or its process, because ${STOP_REASONS[why]}.`;
  return new Refusal("process_stopped", { message, data: { why } });
}

/** A word for metrics and the audit log: the `StopReason`, or for a failure the refusal's reason. */
export function reasonOf({ reason, details }: Refusal): string {
  return String(details.data?.why ?? reason);
}
