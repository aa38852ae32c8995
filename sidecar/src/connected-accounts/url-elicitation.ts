import type { Caller } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { Message } from "../mcp/request/call.ts";
import type { RefusalDetails } from "../platform/refusal.ts";

const URL_ELICITATION_REQUIRED = -32042;
/** The only requests whose result may ask for input. */
const HAVE_ROUNDS: unknown[] = ["tools/call", "resources/read", "prompts/get"];

export interface Link {
  /** Of the input, in a round of 2026-07-28. */
  key: string;
  id: string | undefined;
  url: string;
  text: string;
}

/** Gets a link before a person, in the best way that their client has. */
export class UrlElicitation {
  /** Before 2026-07-28 a client says what it can do once, in its handshake. */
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
    // A round of ours would lose what the caller has answered in the server's.
    if (!mayAsk || message.carried?.requestState) return details;
    const inputRequests = { [key]: { method: "elicitation/create", params: elicitation } };
    return { ...details, result: { resultType: "input_required", inputRequests } };
  }
}
