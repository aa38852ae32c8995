import type { Caller } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { Message } from "../mcp/request/call.ts";
import type { RefusalDetails } from "../platform/refusal.ts";

const URL_ELICITATION_REQUIRED = -32042;
/** The only requests whose result may ask for input. */
const HAVE_ROUNDS: unknown[] = ["tools/call", "resources/read", "prompts/get"];

export interface Link {
  /** The key in `inputRequests`, for revision 2026-07-28. */
  key: string;
  id: string | undefined;
  url: string;
  text: string;
}

/** Asks a person to open a URL, by URL elicitation if their client supports it, and otherwise in the error message. */
export class UrlElicitation {
  /** Before 2026-07-28, a client declares its capabilities only once, in its handshake. */
  readonly #opensUrls = new LRUCache<string, boolean>({ maxSize: 10_000, sizeCalculation: () => 1 });

  noteHandshake({ subject, clientId }: Caller, { opensUrls = false }: Message): void {
    this.#opensUrls.set(`${subject} ${clientId}`, opensUrls);
  }

  detailsFor(
    { subject, clientId }: Caller,
    message: Message | undefined,
    { key, id, url, text }: Link,
  ): RefusalDetails {
    const details = { message: text, data: { url } };
    const elicitation = { mode: "url", url, message: text };
    if (!message?.isStateless && this.#opensUrls.get(`${subject} ${clientId}`))
      return {
        ...details,
        code: URL_ELICITATION_REQUIRED,
        data: { url, elicitations: [{ ...elicitation, elicitationId: id }] },
      };
    const mayAsk =
      message?.isStateless && message.opensUrls && !message.hasDeclined && HAVE_ROUNDS.includes(message.name);
    // If the server has already asked for input, another round from the sidecar would lose the caller's responses.
    if (!mayAsk || message.sealedHandles?.requestState) return details;
    const inputRequests = { [key]: { method: "elicitation/create", params: elicitation } };
    return { ...details, result: { resultType: "input_required", inputRequests } };
  }
}
