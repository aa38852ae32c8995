import type { Bearer } from "./access/gate.ts";
import { errorEventsOf } from "./answer.ts";
import type { Refusal } from "./refusal.ts";
import type { Relay } from "./replies/relay.ts";
import type { Call, RequestId } from "./request/call.ts";

const MAX_AWAITED = 256;

export interface AwaitedCall {
  bearer: Bearer;
  call: Call;
}

/** The GET of HTTP+SSE, on which the answers to all of a session's calls come. */
export class LegacyStream {
  readonly awaited = new Map<unknown, AwaitedCall>();
  /** Set once the server has named its endpoint. */
  relay: Relay | undefined;

  get awaitedIds(): RequestId[] {
    return [...this.awaited.keys()] as RequestId[];
  }

  expect(bearer: Bearer, { messages }: Call): void {
    for (const message of messages) {
      if (message.id !== undefined) this.awaited.set(message.id, { bearer, call: { messages: [message], body: null } });
      this.awaited.delete(message.cancels);
      if (this.awaited.size > MAX_AWAITED) this.awaited.delete(this.awaited.keys().next().value);
    }
  }

  forget({ messages }: Call): void {
    for (const { id } of messages) this.awaited.delete(id);
  }

  /** Such a client reads no body of a POST that succeeds. */
  tell(refusal: Refusal, addressee: RequestId | RequestId[]): void {
    this.relay?.interject(errorEventsOf(refusal, addressee));
  }
}
