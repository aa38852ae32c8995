import type { CredentialResponse } from "@scopeward/core";
import type { CachedToken } from "../authn/authenticator.ts";
import type { Call, Message, RequestId } from "../mcp/request/call.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import type { AccountListing } from "./context.ts";
import type { Relay } from "./relay.ts";

const MAX_AWAITED = 256;
const AWAITED_CALL_BYTES = 1024;

export interface AwaitedCall {
  token: CachedToken;
  call: Call;
  linked: CredentialResponse | undefined;
}

function bytesOf({ targets, version = "", sealedHandles }: Message): number {
  const fixed = AWAITED_CALL_BYTES + version.length + (sealedHandles ? JSON.stringify(sealedHandles).length : 0);
  return targets.reduce((sum, { name }) => sum + name.length + 64, fixed);
}

/** The GET stream of the HTTP+SSE transport, which carries the answers to all of a session's calls. */
export class LegacyStream {
  readonly awaited = new Map<unknown, AwaitedCall>();
  /** Set once the server has named its endpoint. */
  relay: Relay | undefined;

  readonly #memory: RequestMemory;
  #countedBytes = 0;

  /** `memory` belongs to the GET request. It also counts the awaited calls, which outlive their own POST requests. */
  constructor(memory: RequestMemory) {
    this.#memory = memory;
  }

  get awaitedIds(): RequestId[] {
    return [...this.awaited.keys()] as RequestId[];
  }

  /**
   * Registers a call whose answer will come on this stream. Throws a Refusal if it does not fit in the memory budget.
   */
  expect(token: CachedToken, { messages }: Call, linked: CredentialResponse | undefined): void {
    const earlier = [...this.awaited.values()].flatMap(({ call }) => call.messages);
    const bytes = [...earlier, ...messages].reduce((sum, message) => sum + bytesOf(message), 0);
    if (bytes > this.#countedBytes) this.#memory.take(bytes - this.#countedBytes);
    else this.#memory.free(this.#countedBytes - bytes);
    this.#countedBytes = bytes;
    for (const message of messages) {
      if (message.id !== undefined)
        this.awaited.set(message.id, { token, call: { messages: [message], body: null }, linked });
      this.awaited.delete(message.cancels);
      if (this.awaited.size > MAX_AWAITED) this.awaited.delete(this.awaited.keys().next().value);
    }
  }

  /** For the oldest `tools/list` that has not been answered. */
  accountListing(): AccountListing | undefined {
    const found = this.awaited.values().find(({ call }) => call.messages[0]?.name === "tools/list");
    return found && { linked: found.linked, isFirstPage: found.call.messages[0]?.listsFirstTools ?? false };
  }

  forget({ messages }: Call): void {
    for (const { id } of messages) this.awaited.delete(id);
  }

  /** An HTTP+SSE client ignores the body of a successful POST, so the sidecar's own messages must go on this stream. */
  sendEvents(events: string): void {
    this.relay?.injectEvent(events);
  }
}
