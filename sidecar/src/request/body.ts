import type { IncomingMessage, ServerResponse } from "node:http";
import { Refusal } from "../refusal.ts";
import { Roster } from "./roster.ts";

const JSON_IN_UTF8 = /^application\/json\s*(;\s*charset=(utf-?8|"utf-?8")\s*)?$/i;
/** So much of each body is not counted, so that callers with large ones cannot shut out the rest. */
const UNCOUNTED_BYTES = 64 * 1024;
const LEAST_BUDGET_BYTES = 48 * 1024 * 1024;
/** Beyond the budget, for callers that hold little of it. */
const RESERVE_BYTES = 12 * 1024 * 1024;

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers["transfer-encoding"] !== undefined || Number(headers["content-length"] ?? 0) > 0;
}

function tooLarge(limit: number): Refusal {
  return new Refusal("body_too_large", { message: `The body is larger than the limit of ${limit} bytes.` });
}

/** Reads bodies, within a limit for each and a budget for all the large ones whose calls are in progress. */
export class BodyReader {
  readonly #patienceMs: number;
  /** For each body that is still to come, how to give up on it if it has been silent since before a given time. */
  readonly #awaited = new Roster<(since: number) => void>();
  readonly #heldBy = new Map<string, number>();
  #held = 0;

  constructor(patienceMs: number) {
    this.#patienceMs = patienceMs;
  }

  refuseSilent(): void {
    for (const giveUp of this.#awaited) giveUp(performance.now() - this.#patienceMs);
  }

  /** Stops as soon as the body is past a limit. If the caller hangs up, `done` is never called. */
  read(response: ServerResponse, subject: string, limit: number, done: (body: Buffer | Refusal) => void): void {
    const request = response.req;
    const {
      "content-type": type = "",
      "content-encoding": encoding = "identity",
      "content-length": length,
    } = request.headers;
    const isJson = JSON_IN_UTF8.test(type) && encoding === "identity";
    if (!isJson || Number(length) > limit) {
      done(isJson ? tooLarge(limit) : new Refusal("unsupported_media_type"));
      return;
    }
    let chunks: Buffer[] = [];
    let size = 0;
    let counted = 0;
    const release = (): void => this.#count(subject, -counted);
    const finish = (result: Buffer | Refusal): void => {
      leave();
      request.off("data", onData).off("end", onEnd);
      chunks = [];
      done(result);
    };
    let heardAt = performance.now();
    const giveUp = (since: number): void => {
      if (request.destroyed) leave();
      else if (heardAt < since)
        finish(
          new Refusal("body_timeout", {
            message: `The body stopped for longer than the limit of ${this.#patienceMs / 1000} s.`,
          }),
        );
    };
    const onData = (chunk: Buffer): void => {
      heardAt = performance.now();
      size += chunk.length;
      chunks.push(chunk);
      if (size > UNCOUNTED_BYTES) {
        if (counted === 0) response.once("close", release);
        counted += chunk.length;
        this.#count(subject, chunk.length);
      }
      if (size <= limit && (counted === 0 || this.#hasRoom(subject, limit))) return;
      release();
      counted = 0;
      finish(size > limit ? tooLarge(limit) : new Refusal("overloaded"));
    };
    const onEnd = (): void => finish(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks, size));
    const leave = this.#awaited.add(giveUp);
    request.on("data", onData).on("end", onEnd);
  }

  #count(subject: string, bytes: number): void {
    const held = (this.#heldBy.get(subject) ?? 0) + bytes;
    this.#held += bytes;
    if (held > 0) this.#heldBy.set(subject, held);
    else this.#heldBy.delete(subject);
  }

  #hasRoom(subject: string, limit: number): boolean {
    const isModest = (this.#heldBy.get(subject) ?? 0) <= RESERVE_BYTES / 3;
    return this.#held <= Math.max(LEAST_BUDGET_BYTES, limit) + (isModest ? RESERVE_BYTES : 0);
  }
}
