import { randomUUID } from "node:crypto";
import { entriesOf, scalarOf, stringOf } from "../../../mcp/client/json-slices.ts";
import { methodOf } from "../../../mcp/request/methods.ts";
import { Refusal } from "../../../platform/refusal.ts";
import { INVALID_PARAMS, memberAt, messageWith, type RpcMessage, withMembers } from "../process/message.ts";
import type { Reply } from "../routing/exchange.ts";
import {
  type CallOptions,
  DISCONNECTED_CALL_BYTES,
  ForwardedCall,
  statelessStatusOf,
} from "../routing/forwarded-call.ts";
import { META } from "../routing/handshake.ts";
import type { Session } from "../routing/session.ts";
import { withoutEnvelope } from "./envelope.ts";

/** The only requests whose result may ask for input, and the capability that each kind of input needs. */
const HAVE_ROUNDS: unknown[] = ["tools/call", "resources/read", "prompts/get"];
const CAPABILITY_BY_INPUT = new Map([
  ["sampling/createMessage", "sampling"],
  ["elicitation/create", "elicitation"],
  ["roots/list", "roots"],
]);
const LOG_LEVELS: unknown[] = ["debug", "info", "notice", "warning", "error", "critical", "alert", "emergency"];
/** The stateless revisions use INVALID_PARAMS in its place. */
const RESOURCE_NOT_FOUND = -32002;
const MAX_INPUTS = 16;

export const NOT_CACHEABLE = { ttlMs: "0", cacheScope: '"private"' };
export const COMPLETE = { resultType: '"complete"' };

/**
 * A stateless client's call to a server that needs a handshake. When the server sends a request of its own, the client gets
 * it as an `input_required` result, which ends a round. The server's call goes on, and the client's retry rejoins it.
 */
export class TranslatedCall extends ForwardedCall {
  readonly #method: string;
  readonly #capabilities: ReadonlySet<string | undefined>;
  readonly #logLevel: number;
  /** The server's requests that the client has not answered, by their key in `inputRequests`. */
  readonly #inputs = new Map<string, { id: Buffer; json: Buffer }>();
  /** Set between two rounds. */
  #requestState: string | undefined;
  /** The server's answer, if it came between two rounds. */
  #earlyAnswer: RpcMessage | undefined;
  #roundCount = 0;

  constructor(options: CallOptions, request: RpcMessage) {
    super(options, request);
    const meta = memberAt(request.params, "_meta");
    this.#method = request.method ?? "";
    const declared = HAVE_ROUNDS.includes(this.#method) ? memberAt(meta, META.capabilities) : undefined;
    this.#capabilities = new Set([...CAPABILITY_BY_INPUT.values()].filter((name) => memberAt(declared, name)));
    this.#logLevel = LOG_LEVELS.indexOf(stringOf(memberAt(meta, META.logLevel)));
  }

  /** Gives a retry to the call that its `requestState` names. Throws a Refusal if that call has ended. */
  static resume(session: Session, requestState: string, retry: RpcMessage, reply: Reply): void {
    const call = session.calls
      .values()
      .find((one) => one instanceof TranslatedCall && one.#requestState === requestState);
    if (call instanceof TranslatedCall) call.#resume(retry, reply);
    else {
      const message = "The call that this requestState continues has ended. Make the call again without it.";
      throw new Refusal("invalid_request_state", { message, wasDelivered: false });
    }
  }

  override start(request: RpcMessage): void {
    super.start(withoutEnvelope(request));
  }

  override send(message: RpcMessage, json: Buffer): boolean {
    if (message.id) return this.#askForInput(message, message.id);
    // A retry has another progress token than the one that the server knows.
    if (message.method === "notifications/progress") return this.#roundCount === 0 && super.send(message, json);
    const level = LOG_LEVELS.indexOf(stringOf(memberAt(message.params, "level")));
    const isWanted = message.method === "notifications/message" && this.#logLevel >= 0 && level >= this.#logLevel;
    return isWanted && super.send(message, json);
  }

  override onAnswer(answer: RpcMessage): void {
    if (this.#requestState !== undefined) {
      if (this.holdMemory(answer.json.length)) this.#earlyAnswer = answer;
      return;
    }
    const { result, error } = answer;
    const id = this.callerId;
    if (error) {
      const isNotFound = scalarOf(memberAt(error, "code")) === RESOURCE_NOT_FOUND;
      const translated = isNotFound ? withMembers(error, { code: String(INVALID_PARAMS) }) : error;
      this.finish(messageWith({ id, error: translated }), statelessStatusOf(error));
    } else {
      const cacheHints = methodOf(this.#method)?.result && NOT_CACHEABLE;
      this.finish(messageWith({ id, result: withMembers(result, { ...COMPLETE, ...cacheHints }) }), 200);
    }
  }

  #askForInput({ method = "", params }: RpcMessage, id: Buffer): boolean {
    const isPossible = this.#capabilities.has(CAPABILITY_BY_INPUT.get(method)) && this.#inputs.size < MAX_INPUTS;
    if (!isPossible || this.#earlyAnswer) return false;
    const json = withMembers(undefined, { method: JSON.stringify(method), params });
    if (!this.holdMemory(json.length + DISCONNECTED_CALL_BYTES)) return false;
    this.#inputs.set(randomUUID(), { id: Buffer.from(id), json });
    this.#endRound();
    return true;
  }

  #endRound(): void {
    const { reply } = this;
    if (!reply) return;
    this.reply = undefined;
    this.#requestState = randomUUID();
    this.#roundCount++;
    this.activeAt = performance.now();
    const inputs = Object.fromEntries(this.#inputs.entries().map(([key, { json }]) => [key, json]));
    const result = withMembers(undefined, {
      resultType: '"input_required"',
      inputRequests: withMembers(undefined, inputs),
      requestState: JSON.stringify(this.#requestState),
    });
    reply.answer(messageWith({ id: this.callerId, result }));
  }

  #resume({ id, params }: RpcMessage, reply: Reply): void {
    this.#requestState = undefined;
    this.callerId = Buffer.from(id ?? "null");
    this.activeAt = performance.now();
    this.answerOn(reply);
    if (this.#earlyAnswer) {
      this.onAnswer(this.#earlyAnswer);
      return;
    }
    for (const [key = "", , result] of entriesOf(memberAt(params, "inputResponses"))) {
      const input = this.#inputs.get(key);
      this.#inputs.delete(key);
      if (input) this.process.write(messageWith({ id: input.id, result }));
    }
    if (this.#inputs.size > 0) this.#endRound();
  }
}
