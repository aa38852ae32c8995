import type { StdioUpstream } from "@scopeward/core";
import type { CachedToken } from "../../../authn/authenticator.ts";
import type { Refusal } from "../../../platform/refusal.ts";
import type { AssignedProcess } from "./assigned-process.ts";
import type { OpenCall, Session } from "./session.ts";
import { stopped } from "./stop-reasons.ts";

/** Whether a caller may still have a session or a process. */
export interface Revocations {
  isTokenValid(token: CachedToken): boolean;
  isAccountUnlinked(account: string): boolean;
}

/** Why the session must end now, if it must. An open stream does not count as use: some clients keep one for days. */
export function sessionExpiryOf(
  session: Session,
  { idleTimeoutMs }: StdioUpstream,
  revocations: Revocations,
): Refusal | undefined {
  // Stateless requests may come from several replicas of a client. Each open one is ended by its own token.
  const mayHaveOtherTokens =
    session.isStateless && session.calls.size + session.listeners.size + session.waitingCount > 0;
  if (session.token && !mayHaveOtherTokens && !revocations.isTokenValid(session.token)) return stopped("revoked");
  if (session.waitingCount > 0 || performance.now() - session.activeAt < idleTimeoutMs) return undefined;
  const [call] = session.runningCalls;
  return call ? unresponsive(call.process, idleTimeoutMs) : stopped("idle");
}

/** Why the call must end now, if it must. Its session may be in use, and its caller may have disconnected. */
export function callExpiryOf(call: OpenCall, { idleTimeoutMs }: StdioUpstream): Refusal | undefined {
  if (!call.isStillAllowed()) return stopped("revoked");
  const isOverdue = !call.isSubscription && performance.now() - call.activeAt >= idleTimeoutMs;
  return isOverdue ? unresponsive(call.process, idleTimeoutMs) : undefined;
}

/** Why the process must be stopped now, if it must. One that a subject's sessions share may outlast each of them. */
export function processExpiryOf(
  assigned: AssignedProcess,
  { idleTimeoutMs }: StdioUpstream,
  revocations: Revocations,
): Refusal | undefined {
  const { assignment, process, sessions, token } = assigned;
  const now = performance.now();
  if (assignment.credential && revocations.isAccountUnlinked(assignment.credential.account))
    return stopped("account_unlinked");
  if (assignment.sharedBy !== "Pod" && sessions.size === 0 && token && !revocations.isTokenValid(token))
    return stopped("revoked");
  if (!assigned.isReady) return undefined;
  if (assigned.isBusy) assigned.usedAt = now;
  // Callers may have given up on a hung process, so it need not be busy.
  if (now - (process.silentSince ?? now) >= idleTimeoutMs) return unresponsive(process, idleTimeoutMs);
  // The process of a session that is still in use stays, even if the session only opens streams or sends notifications.
  const isInUse = assignment.credential === undefined && sessions.size > 0;
  return !isInUse && now - assigned.usedAt >= idleTimeoutMs ? stopped("idle") : undefined;
}

function unresponsive(process: AssignedProcess["process"], idleTimeoutMs: number): Refusal {
  return process.unresponsive("answer, or report progress, within the upstream.idleTimeout of", idleTimeoutMs);
}
