import { randomUUID } from "node:crypto";
import { stringOf } from "../../mcp/client/json-slices.ts";
import { FIRST_STATELESS_REVISION } from "../../mcp/request/call.ts";
import { quote, Refusal } from "../../platform/refusal.ts";
import { ownerOf } from "../../platform/seal.ts";
import type { Requester } from "./bridge-request.ts";
import { notStarted } from "./process/launcher-client.ts";
import { memberAt, type RpcMessage } from "./process/message.ts";
import type { AssignedProcess } from "./routing/assigned-process.ts";
import { handshakeForStateless, handshakeOf } from "./routing/handshake.ts";
import type { ProcessPool, ProcessRequest } from "./routing/process-pool.ts";
import type { Session } from "./routing/session.ts";
import type { SessionTable } from "./routing/session-table.ts";
import { subscribeInProcess } from "./routing/subscriptions.ts";
import { RevisionProbe } from "./stateless/revision-probe.ts";

/** A process that had no credential exited during its handshake, as many do. The caller is asked to link an account. */
export class CredentialNeeded extends Refusal {}

/** Finds a request's session, and a process that is ready to serve it. */
export class ProcessFinder {
  readonly #sessions: SessionTable;
  readonly #pool: ProcessPool;
  readonly #probe: RevisionProbe;

  constructor(sessions: SessionTable, pool: ProcessPool) {
    this.#sessions = sessions;
    this.#pool = pool;
    this.#probe = new RevisionProbe(pool);
  }

  /** The revisions in which stateless requests are served. Call it once a stateless session has a process. */
  get statelessRevisions(): readonly string[] {
    return this.#probe.revisions?.length ? this.#probe.revisions : [FIRST_STATELESS_REVISION];
  }

  openSession({ token, settings }: Requester, initialize: RpcMessage): Session {
    const handshake = handshakeOf(initialize, settings.hidesRoots === true);
    return this.#sessions.open({ id: randomUUID(), token, isStateless: false, handshake });
  }

  /** The pipeline has already checked that the id was given to this caller. */
  sessionOf({ sessionId, token }: Requester): Session {
    if (sessionId === undefined) throw new Refusal("session_required", { wasDelivered: false });
    const session = this.#sessions.find(sessionId);
    if (!session) throw this.#sessions.notFound(sessionId);
    return markActive(session, token);
  }

  /** Throws a Refusal if the session has ended. */
  checkOpen(session: Session): void {
    if (session.hasEnded) throw this.#sessions.notFound(session.id);
  }

  findStatelessSession({ token }: Requester): Session | undefined {
    return this.#sessions.find(statelessIdOf(token));
  }

  statelessSessionOf(requester: Requester, request: RpcMessage): Session {
    const { token, settings } = requester;
    const known = this.findStatelessSession(requester);
    if (known) return markActive(known, token);
    const handshake = handshakeForStateless(request, settings.hidesRoots === true);
    return this.#sessions.open({ id: statelessIdOf(token), token, isStateless: true, handshake });
  }

  /** Returns a promise only if the process must start first. It throws, or rejects with, a Refusal. */
  readyProcessOf(session: Session, requester: Requester): AssignedProcess | Promise<AssignedProcess> {
    const previous = this.#pool.latestOf(session);
    const request = this.#requestFor(session, requester);
    // With no room for a probe, a process that has had its handshake can serve a stateless request by translation.
    const canSkipProbe = (): boolean => this.#pool.size >= requester.settings.maxProcesses && this.#pool.has(request);
    const needsProbe = session.isStateless && this.#probe.revisions === undefined && !canSkipProbe();
    const assigned = needsProbe ? undefined : this.#pool.obtain(request);
    if (assigned?.isReady && assigned === previous) return assigned;
    return this.#waitFor(session, async () => {
      if (!assigned) await this.#probe.find(request);
      const starting = assigned ?? this.#obtainIfOpen(session, requester);
      const { error } = await this.#handshakeOf(starting, requester);
      if (error) throw notStarted(`it refused the handshake with ${quote(stringOf(memberAt(error, "message")) ?? "")}`);
      if (starting !== previous) for (const uri of session.subscriptions) subscribeInProcess(starting.process, uri);
      return starting;
    });
  }

  /** Resolves to the answer to `initialize`, which may be an error, for a new session. */
  initialize(session: Session, requester: Requester): Promise<RpcMessage> {
    const assigned = this.#pool.obtain(this.#requestFor(session, requester));
    return this.#waitFor(session, () => this.#handshakeOf(assigned, requester));
  }

  async #handshakeOf({ handshake, assignment }: AssignedProcess, { settings }: Requester): Promise<RpcMessage> {
    try {
      return await handshake;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.reason === "process_exited") this.#probe.forgetGuess();
      const lacksCredential =
        settings.credentialVariable && !assignment.credential && error.reason === "process_exited";
      throw lacksCredential ? new CredentialNeeded(error.reason, error.details) : error.beforeDelivery();
    }
  }

  #obtainIfOpen(session: Session, requester: Requester): AssignedProcess {
    this.checkOpen(session);
    return this.#pool.obtain(this.#requestFor(session, requester));
  }

  #requestFor(session: Session, { settings, credential }: Requester): ProcessRequest {
    return {
      settings,
      session,
      credential: credential === "unknown" ? this.#pool.latestOf(session)?.assignment.credential : credential,
      isStateless: session.isStateless && Boolean(this.#probe.revisions?.length),
    };
  }

  /** A session is not idle while it waits for a process, and must not be used if it has ended meanwhile. */
  async #waitFor<T>(session: Session, start: () => Promise<T>): Promise<T> {
    session.waitingCount++;
    try {
      const result = await start();
      this.checkOpen(session);
      return result;
    } finally {
      session.waitingCount--;
      session.activeAt = performance.now();
    }
  }
}

/** It cannot equal the id of a real session, which is a UUID. */
function statelessIdOf(token: Requester["token"]): string {
  return JSON.stringify(token ? ownerOf(token.caller) : []);
}

function markActive(session: Session, token: Requester["token"]): Session {
  session.token = token;
  session.activeAt = performance.now();
  return session;
}
