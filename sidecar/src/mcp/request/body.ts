import type { IncomingMessage } from "node:http";
import { ByteCollector } from "@scopeward/core";
import { ActiveList } from "../../platform/active-list.ts";
import type { FairQueue } from "../../platform/memory/fair-queue.ts";
import type { RequestMemory } from "../../platform/memory/request-memory.ts";
import { Refusal, refusalOf } from "../../platform/refusal.ts";
import type { IncomingRequest } from "./incoming-request.ts";

/** A larger body can take milliseconds to parse, so it waits for its subject's turn. */
const SMALL_BODY_BYTES = 32 * 1024;
/** Each chunk costs time however small it is. After so many, the sender waits for its subject's turn too. */
const CHUNKS_PER_TURN = 256;

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers["transfer-encoding"] !== undefined || Number(headers["content-length"] ?? 0) > 0;
}

/** Zero for a body in chunks. Throws a Refusal if it is past the limit. */
export function declaredLengthOf({ headers }: IncomingMessage, limit: number): number {
  const length = Number(headers["content-length"] ?? 0);
  if (length > limit) throw tooLarge(limit);
  return length;
}

function tooLarge(limit: number): Refusal {
  return new Refusal("body_too_large", { message: `The body is larger than the limit of ${limit} bytes.` });
}

/** Reads request bodies, within a limit for each and the memory budget for all. */
export class BodyReader {
  readonly #timeoutMs: number;
  readonly #queue: FairQueue;
  /** For each body that is still to come, how to give up on it if it has been silent since before a given time. */
  readonly #awaited = new ActiveList<(since: number) => void>();

  constructor(timeoutMs: number, queue: FairQueue) {
    this.#timeoutMs = timeoutMs;
    this.#queue = queue;
  }

  refuseSilent(): void {
    for (const giveUp of this.#awaited) giveUp(performance.now() - this.#timeoutMs);
  }

  /**
   * `memory` must already count the declared length. `done` is called once: with the body, with a Refusal as soon as the
   * body is past a limit, or with `caller_gone` within half a second of the caller hanging up.
   */
  read(
    request: IncomingRequest,
    memory: Pick<RequestMemory, "subject" | "take">,
    limit: number,
    done: (body: Buffer | Refusal) => void,
  ): void {
    const declaredLength = declaredLengthOf(request, limit);
    const collector = new ByteCollector(declaredLength);
    let chunks = 0;
    let heardAt = performance.now();
    const finish = (result: Buffer | Refusal): void => {
      leave();
      request.skipBody();
      collector.takeBlocks();
      if (result instanceof Refusal || result.length <= SMALL_BODY_BYTES) done(result);
      else this.#queue.add(memory.subject, () => done(result));
    };
    const leave = this.#awaited.add((since) => {
      if (request.destroyed) finish(new Refusal("caller_gone"));
      else if (heardAt < since && chunks < CHUNKS_PER_TURN) finish(this.#timedOut());
    });
    const takeTurn = (): void => {
      chunks = 0;
      heardAt = performance.now();
      request.readOn();
    };
    const onChunk = (chunk: Buffer): boolean => {
      try {
        if (collector.length + chunk.length > limit) throw tooLarge(limit);
        if (declaredLength === 0) memory.take(chunk.length);
      } catch (error) {
        finish(refusalOf(error));
        return true;
      }
      collector.add(chunk);
      if (++chunks < CHUNKS_PER_TURN) heardAt = performance.now();
      if (chunks === CHUNKS_PER_TURN) this.#queue.add(memory.subject, takeTurn);
      return chunks < CHUNKS_PER_TURN;
    };
    request.receiveWith({ onChunk, onEnd: () => finish(collector.take()) });
  }

  #timedOut(): Refusal {
    const message = `The body stopped for longer than the limit of ${this.#timeoutMs / 1000} s.`;
    return new Refusal("body_timeout", { message });
  }
}
