import type { Loan } from "@scopeward/core";
import type { Bearer } from "./access/gate.ts";
import type { Listing } from "./replies/context.ts";

import type { Relay } from "./replies/relay.ts";
import type { Call, RequestId } from "./request/call.ts";

const MAX_AWAITED = 256;

export interface AwaitedCall {
  bearer: Bearer;
  call: Call;
  loan: Loan | undefined;
}

/** The GET of HTTP+SSE, on which the answers to all of a session's calls come. */
export class LegacyStream {
  readonly awaited = new Map<unknown, AwaitedCall>();
  /** Set once the server has named its endpoint. */
  relay: Relay | undefined;

  get awaitedIds(): RequestId[] {
    return [...this.awaited.keys()] as RequestId[];
  }

  expect(bearer: Bearer, { messages }: Call, loan: Loan | undefined): void {
    for (const message of messages) {
      if (message.id !== undefined)
        this.awaited.set(message.id, { bearer, call: { messages: [message], body: null }, loan });
      this.awaited.delete(message.cancels);
      if (this.awaited.size > MAX_AWAITED) this.awaited.delete(this.awaited.keys().next().value);
    }
  }

  /** Of the oldest list of tools that is awaited. */
  listing(): Listing | undefined {
    const found = this.awaited.values().find(({ call }) => call.messages[0]?.name === "tools/list");
    return found && { loan: found.loan, isFirstPage: found.call.messages[0]?.listsFirstTools ?? false };
  }

  forget({ messages }: Call): void {
    for (const { id } of messages) this.awaited.delete(id);
  }

  /** Such a client reads no body of a POST that succeeds. */
  tell(events: string): void {
    this.relay?.interject(events);
  }
}
