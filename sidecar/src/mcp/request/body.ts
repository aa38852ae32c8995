import type { IncomingMessage } from "node:http";
import { ByteCollector } from "@scopeward/core";
import { ActiveList } from "../../platform/active-list.ts";
import type { FairQueue } from "../../platform/memory/fair-queue.ts";
import type { RequestMemory } from "../../platform/memory/request-memory.ts";
import { Refusal, refusalOf } from "../../platform/refusal.ts";
import type { IncomingRequest } from "./incoming-request.ts";

/** A larger body can take milliseconds to parse, so it is parsed in the fair queue. */
const SMALL_BODY_BYTES = 32 * 1024;
/**
 * Each chunk costs CPU time, however small it is. After this many, reading pauses and continues from the fair queue.
 */
const CHUNKS_BEFORE_YIELD = 256;

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers["transfer-encoding"] !== undefined || Number(headers["content-length"] ?? 0) > 0;
}

/** Returns zero for a chunked body. Throws a Refusal if the length is over the limit. */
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
  /** For each body that is being read, a function that fails it if no data has arrived since the given time. */
  readonly #awaited = new ActiveList<(since: number) => void>();

  constructor(timeoutMs: number, queue: FairQueue) {
    this.#timeoutMs = timeoutMs;
    this.#queue = queue;
  }

  refuseStalled(): void {
    for (const failIfStalled of this.#awaited) failIfStalled(performance.now() - this.#timeoutMs);
  }

  /**
   * `memory` must already count the declared length. `done` is called once: with the body, with a Refusal as soon as
   * the body exceeds a limit, or with `caller_gone` within half a second after the caller disconnects.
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
    let receivedAt = performance.now();
    const finish = (result: Buffer | Refusal): void => {
      remove();
      request.skipBody();
      collector.takeBlocks();
      if (result instanceof Refusal || result.length <= SMALL_BODY_BYTES) done(result);
      else this.#queue.add(memory.subject, () => done(result));
    };
    const remove = this.#awaited.add((since) => {
      if (request.destroyed) finish(new Refusal("caller_gone"));
      else if (receivedAt < since && chunks < CHUNKS_BEFORE_YIELD) finish(this.#timedOut());
    });
    const continueReading = (): void => {
      chunks = 0;
      receivedAt = performance.now();
      request.resumeReading();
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
      if (++chunks < CHUNKS_BEFORE_YIELD) receivedAt = performance.now();
      if (chunks === CHUNKS_BEFORE_YIELD) this.#queue.add(memory.subject, continueReading);
      return chunks < CHUNKS_BEFORE_YIELD;
    };
    request.receiveWith({ onChunk, onEnd: () => finish(collector.take()) });
  }

  #timedOut(): Refusal {
    const message = `The body stopped for longer than the limit of ${this.#timeoutMs / 1000} s.`;
    return new Refusal("body_timeout", { message });
  }
}
