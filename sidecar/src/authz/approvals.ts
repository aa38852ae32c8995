import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type AppliedRule, type ApprovalRequest, type ApprovalResponse, messageOf } from "@scopeward/core";
import type { AuthContext } from "../authn/authenticator.ts";
import type { UrlElicitation } from "../connected-accounts/url-elicitation.ts";
import type { FeedClient } from "../control-plane/client.ts";
import type { Call, Message } from "../mcp/request/call.ts";
import { APPROVAL_INPUT } from "../mcp/request/capabilities.ts";
import { Refusal } from "../platform/refusal.ts";
import { readForApproval } from "./approval-request.ts";
import type { HeldCall } from "./held-call.ts";
import { refusalBy } from "./rule-refusal.ts";
import { SubjectQueue } from "./subject-queue.ts";

const POLL_MS = 300;
/** The most calls that are held for one subject. Further calls are refused at once, with their approval link. */
const MAX_HELD = 32;
/** About every five seconds. */
const POLLS_PER_PROGRESS = 16;
/** Counted against the memory budget: the arguments as text, and that text in the request to the auth server. */
const COPIES_OF_BODY = 3;
const RELEASE_TRIES = 5;
const RELEASE_RETRY_MS = 2000;
/** The longest that a cancellation waits behind the same subject's earlier ones. */
const CANCEL_WAIT_MS = 5000;

export interface ClaimedApproval {
  id: string | undefined;
  /** Makes the approval usable again, if the call is not forwarded after all. It never rejects. */
  release(): Promise<void>;
}

/** Holds a call while it waits for human approval. */
export class Approvals {
  readonly #feed: FeedClient;
  readonly #waitMs: number;
  readonly #queue = new SubjectQueue();
  readonly #held = new Map<string, number>();
  /** By subject, the last of its cancellations that are on their way to the auth server. */
  readonly #cancelling = new Map<string, Promise<void>>();
  readonly #elicitation: UrlElicitation;

  constructor(feed: FeedClient, elicitation: UrlElicitation, waitMs: number) {
    this.#elicitation = elicitation;
    this.#feed = feed;
    this.#waitMs = waitMs;
  }

  /**
   * Resolves once this call has claimed an approval. `check` throws if the call can no longer proceed, so no approval
   * is wasted.
   */
  async obtain(
    auth: AuthContext,
    call: Call,
    rules: readonly AppliedRule[],
    account: ApprovalRequest["account"],
    heldCall: HeldCall,
    check: () => void,
  ): Promise<ClaimedApproval> {
    const { subject } = auth.caller;
    const message = call.messages[0] as Message;
    const first = rules[0] as AppliedRule;
    const { request, progressToken } = readForApproval(auth.caller, call, rules);
    heldCall.memory.take(COPIES_OF_BODY * (call.body?.length ?? 0));
    const approvalClaim = { claim: randomUUID(), requestKey: heldCall.isInSession ? undefined : heldCall.keys[0] };
    // Not a closure, which would keep `request` and its arguments in memory until the call's response ends.
    const release = this.#release.bind(this, approvalClaim.claim);
    const held = this.#held.get(subject) ?? 0;
    const deadline = performance.now() + (held < MAX_HELD && !message.hasDeclined ? this.#waitMs : 0);
    // The auth server may have acted on a request that failed.
    let mayHaveClaimed = true;
    this.#held.set(subject, held + 1);
    try {
      let answer = await this.#queue
        .run(subject, () => this.#feed.requestApproval({ ...request, account }, approvalClaim))
        .catch((error) => {
          throw new Refusal("auth_server_unavailable", { cause: messageOf(error) });
        });
      mayHaveClaimed = false;
      for (let poll = 0; answer.state === "pending" && performance.now() < deadline; poll++) {
        if (progressToken !== undefined && poll % POLLS_PER_PROGRESS === 0)
          heldCall.reportProgress(progressToken, `Waiting for approval. ${approvalPrompt(auth, first, answer)}`);
        await sleep(POLL_MS);
        check();
        const latest = await this.#feed.claimApproval(answer.id ?? "", approvalClaim).catch(() => undefined);
        mayHaveClaimed ||= latest === undefined;
        answer = latest ?? answer;
      }
      if (answer.state !== "granted") throw this.#refusalFor(auth, message, first, answer);
      return { id: answer.id, release };
    } catch (error) {
      if (mayHaveClaimed) void release();
      throw error;
    } finally {
      const left = (this.#held.get(subject) ?? 1) - 1;
      if (left > 0) this.#held.set(subject, left);
      else this.#held.delete(subject);
    }
  }

  /**
   * Cancels held calls at all replicas. It never rejects: while the auth server is unavailable, no held call can claim
   * an approval either. A subject's cancellations are sent one at a time, so they cannot use up the connections and
   * delay other subjects.
   */
  async cancelEverywhere(subject: string, requestKeys: readonly string[]): Promise<void> {
    const deadline = performance.now() + CANCEL_WAIT_MS;
    const sent = Promise.resolve(this.#cancelling.get(subject)).then(async () => {
      for (const key of requestKeys)
        if (performance.now() < deadline) await this.#feed.cancelRequest(subject, key).catch(() => undefined);
    });
    this.#cancelling.set(subject, sent);
    await sent;
    if (this.#cancelling.get(subject) === sent) this.#cancelling.delete(subject);
  }

  /** Resolves after the first try. If every try fails the approval stays spent, and its approvers are asked again. */
  async #release(claim: string, triesLeft = RELEASE_TRIES): Promise<void> {
    await this.#feed.releaseApproval(claim).catch(() => {
      if (triesLeft > 1) setTimeout(() => this.#release(claim, triesLeft - 1), RELEASE_RETRY_MS).unref();
    });
  }

  #refusalFor(auth: AuthContext, message: Message, applied: AppliedRule, answer: ApprovalResponse): Refusal {
    const { state, id } = answer;
    if (state === "cancelled") return new Refusal("cancelled");
    if (state === "full") return refusalBy("too_many_approvals", applied);
    const url = urlOf(auth, answer);
    if (state !== "pending")
      return refusalBy(state === "denied" ? "approval_denied" : "approval_lapsed", applied, { data: { url } });
    const text = `${approvalPrompt(auth, applied, answer)} and then it can be made again, with the same arguments.`;
    return refusalBy(
      "approval_required",
      applied,
      this.#elicitation.detailsFor(auth.caller, message, { key: APPROVAL_INPUT, id, url, text }),
    );
  }
}

function urlOf({ server }: AuthContext, { id }: ApprovalResponse): string {
  return `${server.issuer}/approvals/${id}`;
}

/** The text ends with the URL, so the caller can append to the sentence. */
function approvalPrompt(auth: AuthContext, { rule }: AppliedRule, answer: ApprovalResponse): string {
  const who = rule.approvers ? "An approver" : "You";
  return [rule.message, `${who} must allow this call at ${urlOf(auth, answer)}`].filter(Boolean).join(" ");
}
