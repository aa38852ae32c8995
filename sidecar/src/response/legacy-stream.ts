import type { CredentialResponse } from "@scopeward/core";
import type { CachedToken } from "../authn/authenticator.ts";
import type { Call, Message, RequestId } from "../mcp/request/call.ts";
import type { RequestMemory } from "../platform/memory/request-memory.ts";
import type { Listing } from "./context.ts";
import type { Relay } from "./relay.ts";

const MAX_AWAITED = 256;
const AWAITED_CALL_BYTES = 1024;

export interface AwaitedCall {
  token: CachedToken;
  call: Call;
  linked: CredentialResponse | undefined;
}

function bytesOf({ targets, version = "", carried }: Message): number {
  const fixed = AWAITED_CALL_BYTES + version.length + (carried ? JSON.stringify(carried).length : 0);
  return targets.reduce((sum, { name }) => sum + name.length + 64, fixed);
}

/** The GET of HTTP+SSE, on which the answers to all of a session's calls come. */
export class LegacyStream {
  readonly awaited = new Map<unknown, AwaitedCall>();
  /** Set once the server has named its endpoint. */
  relay: Relay | undefined;

  readonly #memory: RequestMemory;
  #countedBytes = 0;

  /** `memory` is that of the GET. It also counts the awaited calls, which outlive their own requests. */
  constructor(memory: RequestMemory) {
    this.#memory = memory;
  }

  get awaitedIds(): RequestId[] {
    return [...this.awaited.keys()] as RequestId[];
  }

  /** Throws a Refusal if the memory budget has no room for the call. */
  expect(token: CachedToken, { messages }: Call, linked: CredentialResponse | undefined): void {
    const earlier = [...this.awaited.values()].flatMap(({ call }) => call.messages);
    const bytes = [...earlier, ...messages].reduce((sum, message) => sum + bytesOf(message), 0);
    if (bytes > this.#countedBytes) this.#memory.take(bytes - this.#countedBytes);
    else this.#memory.giveBack(this.#countedBytes - bytes);
    this.#countedBytes = bytes;
    for (const message of messages) {
      if (message.id !== undefined)
        this.awaited.set(message.id, { token, call: { messages: [message], body: null }, linked });
      this.awaited.delete(message.cancels);
      if (this.awaited.size > MAX_AWAITED) this.awaited.delete(this.awaited.keys().next().value);
    }
  }

  /** Of the oldest list of tools that is awaited. */
  listing(): Listing | undefined {
    const found = this.awaited.values().find(({ call }) => call.messages[0]?.name === "tools/list");
    return found && { linked: found.linked, isFirstPage: found.call.messages[0]?.listsFirstTools ?? false };
  }

  forget({ messages }: Call): void {
    for (const { id } of messages) this.awaited.delete(id);
  }

  /** Such a client reads no body of a POST that succeeds. */
  tell(events: string): void {
    this.relay?.interject(events);
  }
}
