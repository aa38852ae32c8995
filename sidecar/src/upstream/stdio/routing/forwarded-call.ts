import { scalarOf } from "../../../mcp/client/json-slices.ts";
import { Refusal } from "../../../platform/refusal.ts";
import { memberAt, type RpcMessage, replaceSlices } from "../process/message.ts";
import type { PendingRequest, ServerProcess } from "../process/server-process.ts";
import { cancelledAnswer, type Reply } from "./exchange.ts";
import { progressTokenFor } from "./progress-tokens.ts";
import type { OpenCall, Session } from "./session.ts";

export const SUBSCRIPTION_ID = "io.modelcontextprotocol/subscriptionId";

/** In the stateless revisions these JSON-RPC errors have an HTTP status of their own. */
const STATUS_BY_CODE = new Map<unknown, number>([
  [-32601, 404],
  [-32021, 400],
  [-32022, 400],
]);

/** What a call counts for in the memory budget while no HTTP request counts it. */
export const DISCONNECTED_CALL_BYTES = 16 * 1024;

export interface CallOptions {
  session: Session;
  process: ServerProcess;
  reply: Reply;
  /** Whether the caller's token and scopes still allow the call. */
  isStillAllowed(): boolean;
}

export function statelessStatusOf(error: Buffer | undefined): number {
  return (error && STATUS_BY_CODE.get(scalarOf(memberAt(error, "code")))) ?? 200;
}

/** Carries one request to a process, and its answer back. Only the id and the progress token are changed. */
export class ForwardedCall implements OpenCall, PendingRequest {
  readonly session: Session;
  readonly process: ServerProcess;
  readonly isSubscription: boolean;
  readonly sentAt = performance.now();
  callerId: Buffer;
  activeAt = this.sentAt;
  readonly isStillAllowed: () => boolean;
  /** Unset once the call has ended, and while its caller is not connected. */
  protected reply: Reply | undefined;
  #heldBytes = 0;
  #id = 0;

  constructor({ session, process, reply, isStillAllowed }: CallOptions, { id, method }: RpcMessage) {
    this.session = session;
    this.process = process;
    this.isSubscription = method === "subscriptions/listen";
    this.isStillAllowed = isStillAllowed;
    // A copy, because a slice would keep the request's whole body in memory.
    this.callerId = Buffer.from(id ?? "null");
    this.answerOn(reply);
  }

  get isRunning(): boolean {
    return !this.isSubscription && this.process.pending.has(this.#id);
  }

  /** Throws a Refusal if the request cannot be written. */
  start({ json, id, params }: RpcMessage): void {
    const token = memberAt(params, "_meta", "progressToken");
    this.#id = this.process.request(this, (ownId) =>
      replaceSlices(json, [id, String(ownId)], [token, token ? progressTokenFor(this.session, ownId, token) : ""]),
    );
    this.session.calls.add(this);
  }

  send(_message: RpcMessage, json: Buffer): boolean {
    if (!this.isSubscription) this.session.activeAt = this.activeAt = performance.now();
    return this.reply?.send(json) ?? false;
  }

  openEvents(): void {
    this.reply?.openEvents();
  }

  onAnswer({ json, id, result, error }: RpcMessage): void {
    const subscriptionId = this.isSubscription ? memberAt(result, "_meta", SUBSCRIPTION_ID) : undefined;
    const answer = replaceSlices(json, [id, this.callerId], [subscriptionId, this.callerId]);
    this.finish(answer, this.session.isStateless ? statelessStatusOf(error) : 200);
  }

  onFailure(refusal: Refusal): void {
    this.#settle()?.fail(refusal);
  }

  cancel(refusal?: Refusal): void {
    this.process.cancel(this.#id);
    const reply = this.#settle();
    if (refusal) reply?.fail(refusal);
    else if (!this.session.isStateless) reply?.skipAnswer(this.callerId);
    else reply?.answer(cancelledAnswer(this.callerId));
  }

  protected finish(answer: Buffer, status: number): void {
    this.session.activeAt = performance.now();
    this.#settle()?.answer(answer, status);
  }

  protected answerOn(reply: Reply): void {
    this.reply = reply;
    reply.whenAborted(() => {
      if (this.reply !== reply) return;
      this.reply = undefined;
      // Only in the stateless revisions does a client cancel by disconnecting. Otherwise the call stays known, so that it
      // can still be cancelled, and so that its requests are not taken for another session's.
      if (this.session.isStateless || !this.isStillAllowed()) this.cancel();
      else if (this.isRunning) this.holdMemory(DISCONNECTED_CALL_BYTES);
    });
  }

  /** Counts bytes until the call ends. If the memory budget has no room, it cancels the call and returns false. */
  protected holdMemory(bytes: number): boolean {
    const isHeld = this.session.tryToHold(bytes);
    if (isHeld) this.#heldBytes += bytes;
    else this.cancel(new Refusal("overloaded"));
    return isHeld;
  }

  /** Returns the response, unless it has been taken already. */
  #settle(): Reply | undefined {
    const { reply } = this;
    this.reply = undefined;
    this.process.pending.delete(this.#id);
    this.session.calls.delete(this);
    this.session.memory.free(this.#heldBytes);
    this.#heldBytes = 0;
    return reply;
  }
}
