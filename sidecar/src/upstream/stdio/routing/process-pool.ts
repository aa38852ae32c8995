import type { StdioUpstream } from "@scopeward/core";
import { Refusal, refusalOf } from "../../../platform/refusal.ts";
import type { RpcMessage } from "../process/message.ts";
import { NO_SUBJECT, type ProcessStarter } from "../process/process-starter.ts";
import type { ServerProcess } from "../process/server-process.ts";
import { type AccountCredential, AssignedProcess, type Assignment } from "./assigned-process.ts";
import { chooseProcessToEvict } from "./eviction.ts";
import { DISCOVER_PARAMS, initialize, NEUTRAL_HANDSHAKE, startTimeoutMs } from "./handshake.ts";
import { routeProcessMessage } from "./process-messages.ts";
import type { Session } from "./session.ts";
import type { SessionTable } from "./session-table.ts";
import { reasonOf, stopped } from "./stop-reasons.ts";

/** After these, a session goes on, and gets another process with its next request. */
const SESSION_SURVIVES = ["credential_changed", "account_unlinked", "probe_finished", "idle"];

export interface ProcessObserver {
  onStarted(assigned: AssignedProcess): void;
  onEnded(assigned: AssignedProcess, cause: Refusal): void;
}

export interface ProcessRequest {
  settings: StdioUpstream;
  session: Session;
  credential: AccountCredential | undefined;
  isStateless: boolean;
}

/** Decides which process serves each session, and starts it. */
export class ProcessPool implements Iterable<AssignedProcess> {
  readonly #starter: ProcessStarter;
  readonly #sessions: SessionTable;
  readonly #observer: ProcessObserver;
  /** Includes processes that have been replaced, and are finishing their calls. */
  readonly #all = new Set<AssignedProcess>();
  readonly #byKey = new Map<string, AssignedProcess>();
  readonly #latest = new WeakMap<Session, AssignedProcess>();

  constructor(starter: ProcessStarter, sessions: SessionTable, observer: ProcessObserver) {
    this.#starter = starter;
    this.#sessions = sessions;
    this.#observer = observer;
    sessions.onEnd = (session, cause) => this.#detach(session, cause);
  }

  get size(): number {
    return this.#all.size;
  }

  [Symbol.iterator](): Iterator<AssignedProcess> {
    return [...this.#all].values();
  }

  /** The process that the session used last, if it still runs. */
  latestOf(session: Session): AssignedProcess | undefined {
    const latest = this.#latest.get(session);
    return latest?.process.hasEnded ? undefined : latest;
  }

  has(request: ProcessRequest): boolean {
    return this.#byKey.has(assignmentOf(request).key);
  }

  /** Returns the process for this session and credential, which may not be ready yet. Throws a Refusal if there is no room. */
  obtain(request: ProcessRequest): AssignedProcess {
    const { settings, session, credential } = request;
    const assignment = assignmentOf(request);
    let assigned = this.#byKey.get(assignment.key);
    if (!assigned || assigned.assignment.credential?.value !== credential?.value) {
      // An environment cannot be changed, so a new credential needs a new process.
      if (assigned) this.#replace(assigned);
      if (credential) this.#replace(this.#byKey.get(assignmentOf({ ...request, credential: undefined }).key));
      assigned = this.start(request, assignment, (process) => shakeHands(process, assignment, session, settings));
    }
    assigned.sessions.add(session);
    assigned.token = session.token ?? assigned.token;
    assigned.usedAt = performance.now();
    this.#latest.set(session, assigned);
    return assigned;
  }

  /** Starts a process, and calls `handshake` with it. Throws a Refusal if there is no room. */
  start(
    { settings, session }: ProcessRequest,
    assignment: Assignment,
    handshake: (process: ServerProcess) => Promise<RpcMessage>,
  ): AssignedProcess {
    const { credential, subject, key } = assignment;
    const variable = settings.credentialVariable;
    this.#makeRoom(settings, session);
    const process = this.#starter.take(
      subject,
      credential && variable ? { variable, value: credential.value } : undefined,
    );
    const assigned = new AssignedProcess(assignment, process, handshake(process));
    assigned.token = session.token;
    this.#all.add(assigned);
    this.#byKey.set(key, assigned);
    process.onMessage = (message) => routeProcessMessage(assigned, message, settings.hidesRoots === true);
    process.onEnd = (cause) => this.#remove(assigned, cause);
    void process.started.then(() => process.hasEnded || this.#observer.onStarted(assigned));
    assigned.handshake.then(
      ({ error }) => {
        assigned.isReady = !error;
        if (error) process.stop(stopped("handshake_refused"));
        else this.#starter.noteSuccess();
      },
      (error) => process.stop(refusalOf(error)),
    );
    return assigned;
  }

  /** Stops the processes that have been replaced, once they have finished their calls. */
  stopReplaced(): void {
    for (const assigned of this) {
      const isReplaced = this.#byKey.get(assigned.assignment.key) !== assigned;
      if (isReplaced && !assigned.isBusy) assigned.process.stop(stopped("credential_changed"));
    }
  }

  #replace(assigned: AssignedProcess | undefined): void {
    if (!assigned) return;
    this.#byKey.delete(assigned.assignment.key);
    if (!assigned.isBusy) assigned.process.stop(stopped("credential_changed"));
  }

  #makeRoom({ maxProcesses }: StdioUpstream, { token, subject }: Session): void {
    this.#starter.maxProcesses = maxProcesses;
    while (this.#all.size >= maxProcesses) {
      const victim = token && chooseProcessToEvict([...this.#all], subject);
      if (!victim) {
        const message = `The server has its limit of ${maxProcesses} processes (upstream.maxProcesses). End a session, or try again later.`;
        throw new Refusal("too_many_processes", { message, wasDelivered: false });
      }
      victim.process.stop(stopped("evicted"));
    }
  }

  #remove(assigned: AssignedProcess, cause: Refusal): void {
    const isCurrent = this.#byKey.get(assigned.assignment.key) === assigned;
    this.#all.delete(assigned);
    if (isCurrent) this.#byKey.delete(assigned.assignment.key);
    this.#observer.onEnded(assigned, cause);
    // A session whose process has lost its state must end, so that its client knows. One that never served it lost nothing.
    if (!isCurrent || !assigned.isReady || SESSION_SURVIVES.includes(reasonOf(cause))) return;
    for (const session of [...assigned.sessions]) this.#sessions.end(session, cause);
  }

  #detach(session: Session, cause: Refusal): void {
    for (const assigned of this) {
      if (assigned.sessions.delete(session) && assigned.assignment.sharedBy === "Session") assigned.process.stop(cause);
    }
  }
}

function assignmentOf({ settings, session, credential, isStateless }: ProcessRequest): Assignment {
  const { processPer } = settings;
  const caller = session.token?.caller;
  const isOwn = processPer !== "Pod" && (!caller || (processPer === "Session" && !session.isStateless));
  const sharedBy = isOwn ? "Session" : processPer === "Pod" ? "Pod" : "Subject";
  // As for handles, the same person in another workspace is another owner.
  const owner = { Session: session.id, Subject: [caller?.subject, caller?.params], Pod: "" }[sharedBy];
  return {
    key: JSON.stringify([owner, isStateless, credential?.account]),
    subject: sharedBy === "Pod" ? NO_SUBJECT : session.subject,
    sharedBy,
    isStateless,
    credential,
  };
}

function shakeHands(
  process: ServerProcess,
  { isStateless, sharedBy }: Assignment,
  { handshake }: Session,
  { idleTimeoutMs }: StdioUpstream,
): Promise<RpcMessage> {
  const timeoutMs = startTimeoutMs(idleTimeoutMs);
  if (isStateless) return process.ask("server/discover", DISCOVER_PARAMS, timeoutMs);
  return initialize(process, sharedBy === "Pod" ? NEUTRAL_HANDSHAKE : handshake, timeoutMs);
}
