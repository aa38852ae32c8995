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
/** Of one caller. Any more are given their link at once. */
const MAX_HELD = 32;
/** About every five seconds. */
const POLLS_PER_PROGRESS = 16;
/** The arguments as text, and that text in the request to the auth server. */
const COPIES_OF_BODY = 3;
const RELEASE_TRIES = 5;
const RELEASE_RETRY_MS = 2000;
/** The longest that a cancellation waits behind its subject's others. */
const CANCEL_WAIT_MS = 5000;

export interface ClaimedApproval {
  id: string | undefined;
  /** For a call that is not forwarded after all. It never fails. */
  release(): Promise<void>;
}

/** Holds a call while people are asked about it. */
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

  /** Resolves once an approval is spent on this call. `check` throws if the call could not go on, so none is wasted. */
  async obtain(
    auth: AuthContext,
    call: Call,
    rules: readonly AppliedRule[],
    account: ApprovalRequest["account"],
    hold: HeldCall,
    check: () => void,
  ): Promise<ClaimedApproval> {
    const { subject } = auth.caller;
    const [message, first] = [call.messages[0] as Message, rules[0] as AppliedRule];
    const { request, progressToken } = readForApproval(auth.caller, call, rules);
    hold.memory.take(COPIES_OF_BODY * (call.body?.length ?? 0));
    const claimant = { claim: randomUUID(), requestKey: hold.isInSession ? undefined : hold.keys[0] };
    // Not a closure, which would keep `request` and its arguments in memory until the call's response ends.
    const giveBack = this.#release.bind(this, claimant.claim);
    const held = this.#held.get(subject) ?? 0;
    const deadline = performance.now() + (held < MAX_HELD && !message.hasDeclined ? this.#waitMs : 0);
    // The auth server may have acted on a request that failed.
    let mayHaveClaimed = true;
    this.#held.set(subject, held + 1);
    try {
      let answer = await this.#queue
        .run(subject, () => this.#feed.requestApproval({ ...request, account }, claimant))
        .catch((error) => {
          throw new Refusal("auth_server_unavailable", { cause: messageOf(error) });
        });
      mayHaveClaimed = false;
      for (let poll = 0; answer.state === "pending" && performance.now() < deadline; poll++) {
        if (progressToken !== undefined && poll % POLLS_PER_PROGRESS === 0)
          hold.reportProgress(progressToken, `Waiting for approval. ${whoMustAllow(auth, first, answer)}`);
        await sleep(POLL_MS);
        check();
        const latest = await this.#feed.claimApproval(answer.id ?? "", claimant).catch(() => undefined);
        mayHaveClaimed ||= latest === undefined;
        answer = latest ?? answer;
      }
      if (answer.state !== "granted") throw this.#refusalFor(auth, message, first, answer);
      return { id: answer.id, release: giveBack };
    } catch (error) {
      if (mayHaveClaimed) void giveBack();
      throw error;
    } finally {
      const left = (this.#held.get(subject) ?? 1) - 1;
      if (left > 0) this.#held.set(subject, left);
      else this.#held.delete(subject);
    }
  }

  /**
   * It never fails: while the auth server is unavailable, no held call can claim an approval either. A subject's
   * cancellations go one at a time, so that they cannot take all the connections and hold up another subject's.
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
    const text = `${whoMustAllow(auth, applied, answer)} and then it can be made again, with the same arguments.`;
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

/** It ends with the URL. */
function whoMustAllow(auth: AuthContext, { rule }: AppliedRule, answer: ApprovalResponse): string {
  const who = rule.approvers ? "An approver" : "You";
  return [rule.message, `${who} must allow this call at ${urlOf(auth, answer)}`].filter(Boolean).join(" ");
}
