import { Refusal } from "../../../platform/refusal.ts";
import { cancelledAnswer, type Exchange, type Reply } from "./exchange.ts";
import { DISCONNECTED_CALL_BYTES } from "./forwarded-call.ts";
import type { Session } from "./session.ts";

/** Clients of earlier revisions fail on the empty event that gives a stream its first id. */
export const FIRST_RESUMABLE_REVISION = "2025-11-25";

const MAX_STREAMS_PER_SESSION = 256;
/** The latest events are kept up to this size, in case the connection broke before they arrived. */
const MAX_KEPT_BYTES = 8 * 1024;

/** A call's event stream that outlasts its connection. The client resumes it with a GET and `Last-Event-ID`. */
export class ResumableStream implements Reply {
  readonly #session: Session;
  readonly #id: string;
  readonly #isStillAllowed: () => boolean;
  /** Unset while the client is disconnected. */
  #exchange: Exchange | undefined;
  #eventCount = 0;
  #heldBytes = 0;
  #kept: { number: number; json: Buffer }[] = [];
  /** The answer, if it came while the client was disconnected. */
  #answer: Buffer | undefined;
  #onAbort: (() => void) | undefined;

  constructor(session: Session, exchange: Exchange, isStillAllowed: () => boolean) {
    this.#session = session;
    this.#id = session.nextStreamId();
    this.#isStillAllowed = isStillAllowed;
    this.#connect(exchange);
  }

  whenAborted(listener: () => void): void {
    this.#onAbort = listener;
  }

  openEvents(): void {
    if (this.#eventCount === 0) this.#exchange?.sendFirstId(this.#nextEventId());
    const { streams } = this.#session;
    if (this.#exchange && streams.size < MAX_STREAMS_PER_SESSION) streams.set(this.#id, this);
  }

  send(json: Buffer): boolean {
    this.openEvents();
    if (!this.#exchange?.send(json, this.#nextEventId())) return false;
    // A copy, because a slice would keep all that was read with it in memory.
    if (json.length <= MAX_KEPT_BYTES) this.#kept.push({ number: this.#eventCount, json: Buffer.from(json) });
    while (this.#kept.reduce((sum, event) => sum + event.json.length, 0) > MAX_KEPT_BYTES) this.#kept.shift();
    return true;
  }

  answer(json: Buffer): void {
    const exchange = this.#exchange;
    if (!exchange) {
      this.#keepAnswer(json);
      return;
    }
    this.#forget();
    if (this.#eventCount === 0) exchange.answerAfterFirstId(this.#nextEventId(), json, this.#nextEventId());
    else exchange.answer(json, 200, this.#nextEventId());
  }

  skipAnswer(id: Buffer): void {
    const exchange = this.#exchange;
    this.#forget();
    exchange?.answer(cancelledAnswer(id));
  }

  fail(refusal: Refusal): void {
    const exchange = this.#exchange;
    this.#forget();
    exchange?.fail(refusal);
  }

  /** Continues on a GET, after the event with this number. Returns false if the caller may no longer have the answer. */
  resume(exchange: Exchange, lastNumber: number): boolean {
    if (!this.#isStillAllowed()) {
      this.#abort();
      return false;
    }
    const earlier = this.#exchange;
    this.#connect(exchange);
    earlier?.fail(
      new Refusal("upstream_unavailable", { message: "The client resumed this stream on another connection." }),
    );
    exchange.expect(1, false);
    exchange.openEvents();
    for (const { number, json } of this.#kept) if (number > lastNumber) exchange.send(json, `${this.#id}-${number}`);
    if (this.#answer) this.answer(this.#answer);
    return true;
  }

  #connect(exchange: Exchange): void {
    this.#exchange = exchange;
    exchange.whenAborted(() => {
      if (this.#exchange !== exchange) return;
      this.#exchange = undefined;
      const mayResume = this.#session.streams.has(this.#id) && this.#isStillAllowed();
      if (!mayResume || !this.#hold(DISCONNECTED_CALL_BYTES)) this.#abort();
    });
  }

  #nextEventId(): string {
    return `${this.#id}-${++this.#eventCount}`;
  }

  /** An answer that does not fit in the memory budget is lost, as it would be with no resumption. */
  #keepAnswer(json: Buffer): void {
    if (this.#hold(json.length)) this.#answer = json;
    else this.#forget();
  }

  #hold(bytes: number): boolean {
    const isHeld = this.#session.tryToHold(bytes);
    if (isHeld) this.#heldBytes += bytes;
    return isHeld;
  }

  #abort(): void {
    this.#forget();
    this.#onAbort?.();
  }

  #forget(): void {
    this.#session.memory.free(this.#heldBytes);
    this.#heldBytes = 0;
    this.#exchange = this.#answer = undefined;
    this.#session.streams.delete(this.#id);
  }
}

/** Returns false if the session has no such stream to continue. */
export function resumeStream({ streams }: Session, lastEventId: string, exchange: Exchange): boolean {
  const [id = "", number] = lastEventId.split("-");
  return streams.get(id)?.resume(exchange, Number(number)) ?? false;
}
