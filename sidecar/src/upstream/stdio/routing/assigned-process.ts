import { randomUUID } from "node:crypto";
import type { CachedToken } from "../../../authn/authenticator.ts";
import type { RpcMessage } from "../process/message.ts";
import type { ServerProcess } from "../process/server-process.ts";
import type { Session } from "./session.ts";

/** A person's credential, and the id of the linked account that it belongs to. */
export interface AccountCredential {
  account: string;
  value: string;
}

export interface Assignment {
  /** Requests with the same key use the same process. */
  key: string;
  /** Whose it is. Under `processPer: Pod` it is no subject's. */
  subject: string;
  sharedBy: "Session" | "Subject" | "Pod";
  /** Whether the process is spoken to in a stateless revision, or is initialized. */
  isStateless: boolean;
  credential: AccountCredential | undefined;
}

/** A process that has been given to a session, to a subject, or to the whole pod. */
export class AssignedProcess {
  readonly assignment: Assignment;
  readonly process: ServerProcess;
  readonly sessions = new Set<Session>();
  /** Resolves to its answer to the handshake, which may be an error. */
  readonly handshake: Promise<RpcMessage>;
  /** Set once the handshake has succeeded. */
  isReady = false;
  /** The token of its latest request. Absent if only the sidecar has used it. */
  token: CachedToken | undefined;
  usedAt = performance.now();
  /** Changes when the process says that its tools have changed. */
  toolsVersion = randomUUID();

  constructor(assignment: Assignment, process: ServerProcess, handshake: Promise<RpcMessage>) {
    this.assignment = assignment;
    this.process = process;
    this.handshake = handshake;
  }

  /** The sessions that have a call running in this process. */
  get callingSessions(): Session[] {
    return [...this.sessions].filter(({ runningCalls }) =>
      runningCalls.some(({ process }) => process === this.process),
    );
  }

  get isBusy(): boolean {
    return !this.isReady || this.callingSessions.length > 0;
  }

  get hasOpenStream(): boolean {
    return this.sessions.values().some(({ listeners, calls }) => listeners.size > 0 || calls.size > 0);
  }
}
