import { elementsOf, scalarOf, stringOf } from "../../../mcp/client/json-slices.ts";
import { refusalOf } from "../../../platform/refusal.ts";
import { memberAt, type RpcMessage } from "../process/message.ts";
import type { ServerProcess } from "../process/server-process.ts";
import { DISCOVER_PARAMS, NEUTRAL_HANDSHAKE, startTimeoutMs } from "../routing/handshake.ts";
import type { ProcessPool, ProcessRequest } from "../routing/process-pool.ts";
import { stopped } from "../routing/stop-reasons.ts";

export const UNSUPPORTED_REVISION = -32022;
/** Some older servers never answer a method that they do not know. After this long, the probe also sends `initialize`. */
const SILENCE_MS = 2000;

/** Learns which stateless revisions the server speaks, by the probe in MCP's stdio transport. None means that it needs a handshake. */
export class RevisionProbe {
  /** Undefined until a probe has finished. */
  revisions: readonly string[] | undefined;
  readonly #pool: ProcessPool;
  #running: Promise<readonly string[]> | undefined;

  /** The probe's process exited, which was taken to mean that the server needs a handshake. */
  #isGuess = false;

  constructor(pool: ProcessPool) {
    this.#pool = pool;
  }

  /** Call it if a process exits during its handshake too. Then the probe's exit said nothing about revisions. */
  forgetGuess(): void {
    if (this.#isGuess) this.revisions = undefined;
    this.#isGuess = false;
  }

  /** Rejects with a Refusal. Concurrent callers share one probe. */
  find(request: ProcessRequest): Promise<readonly string[]> {
    this.#running ??= this.#probe(request).finally(() => {
      this.#running = undefined;
    });
    return this.#running;
  }

  /** The process is not used again, because the probe fixes its revision in some servers and breaks others. */
  async #probe(request: ProcessRequest): Promise<readonly string[]> {
    const { session, credential, settings } = request;
    const assignment = {
      key: "probe",
      subject: session.subject,
      sharedBy: "Session",
      isStateless: true,
      credential,
    } as const;
    const answer = Promise.withResolvers<RpcMessage>();
    // Its handshake never completes, so the pool does not judge the answer.
    const { process } = this.#pool.start(request, assignment, (started) => {
      firstAnswerOf(started, startTimeoutMs(settings.idleTimeoutMs)).then(answer.resolve, answer.reject);
      return new Promise(() => undefined);
    });
    try {
      this.revisions = revisionsIn(await answer.promise);
    } catch (error) {
      process.stop(refusalOf(error));
      // Some older servers exit unless the first message is `initialize`.
      if (refusalOf(error).reason !== "process_exited") throw error;
      this.revisions = [];
      this.#isGuess = true;
    }
    process.stop(stopped("probe_finished"));
    return this.revisions;
  }
}

async function firstAnswerOf(process: ServerProcess, timeoutMs: number): Promise<RpcMessage> {
  const fallback = Promise.withResolvers<RpcMessage>();
  const timer = setTimeout(
    () => process.ask("initialize", NEUTRAL_HANDSHAKE, timeoutMs).then(fallback.resolve, () => undefined),
    SILENCE_MS,
  );
  try {
    return await Promise.race([process.ask("server/discover", DISCOVER_PARAMS, timeoutMs), fallback.promise]);
  } finally {
    clearTimeout(timer);
  }
}

function revisionsIn({ result, error }: RpcMessage): string[] {
  const isUnsupported = scalarOf(memberAt(error, "code")) === UNSUPPORTED_REVISION;
  const list = isUnsupported ? memberAt(error, "data", "supported") : memberAt(result, "supportedVersions");
  return list ? [...elementsOf(list)].flatMap((revision) => stringOf(revision) ?? []) : [];
}
