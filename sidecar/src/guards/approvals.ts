import { setTimeout as sleep } from "node:timers/promises";
import {
  type Applied,
  type ApprovalAnswer,
  type ApprovalRequest,
  type Caller,
  canonicalJson,
  MAX_APPROVAL_BYTES,
  messageOf,
  parseExactly,
} from "@scopeward/core";
import type { Admission } from "../access/gate.ts";
import type { FeedClient } from "../feed/client.ts";
import { Refusal } from "../refusal.ts";
import type { Call, Message } from "../request/call.ts";
import { APPROVAL_INPUT, OWN_INPUTS } from "../request/capabilities.ts";
import { isObject } from "../request/strict-json.ts";
import type { Links } from "./links.ts";
import { refusalBy } from "./rule-refusal.ts";

const POLL_MS = 300;
/** Of one caller. Any more are given their link at once. */
const MAX_HELD = 32;
/** Reading a value with its digits takes some twenty times as long as JSON.parse does. */
const MAX_VALUES = 5000;

interface CallParams {
  name: string;
  arguments?: unknown;
  requestState?: string;
  inputResponses?: unknown;
}

/** Holds a call while people are asked about it. */
export class Approvals {
  readonly #feed: FeedClient;
  readonly #waitMs: number;
  readonly #held = new Map<string, number>();
  readonly #links: Links;

  constructor(feed: FeedClient, links: Links, waitMs: number) {
    this.#links = links;
    this.#feed = feed;
    this.#waitMs = waitMs;
  }

  /** Resolves to the approval's id, once it is spent on this call. `check` throws if the call could not go on, so none is wasted. */
  async obtain(
    admission: Admission,
    call: Call,
    rules: readonly Applied[],
    account: ApprovalRequest["account"],
    check: () => void,
  ): Promise<string | undefined> {
    const { subject } = admission.caller;
    const [message, first] = [call.messages[0] as Message, rules[0] as Applied];
    const request = { ...requestOf(admission.caller, call, rules), account };
    const held = this.#held.get(subject) ?? 0;
    const deadline = performance.now() + (held < MAX_HELD && !message.hasDeclined ? this.#waitMs : 0);
    this.#held.set(subject, held + 1);
    try {
      let answer = await this.#feed.requestApproval(request).catch((error) => {
        throw new Refusal("auth_server_unavailable", { cause: messageOf(error) });
      });
      while (answer.state === "pending" && performance.now() < deadline) {
        await sleep(POLL_MS);
        check();
        answer = await this.#feed.claimApproval(answer.id ?? "").catch(() => answer);
      }
      if (answer.state !== "granted") throw this.#refusalFor(admission, message, first, answer);
      return answer.id;
    } finally {
      const left = (this.#held.get(subject) ?? 1) - 1;
      if (left > 0) this.#held.set(subject, left);
      else this.#held.delete(subject);
    }
  }

  #refusalFor(
    { server, caller }: Admission,
    message: Message,
    applied: Applied,
    { state, id }: ApprovalAnswer,
  ): Refusal {
    if (state === "full") return refusalBy("too_many_approvals", applied);
    const url = `${server.issuer}/approvals/${id}`;
    if (state !== "pending")
      return refusalBy(state === "denied" ? "approval_denied" : "approval_lapsed", applied, { data: { url } });
    const who = applied.rule.approvers ? "An approver must allow this call" : "You must allow this call";
    const text = [applied.rule.message, `${who} at ${url} and then it can be made again, with the same arguments.`]
      .filter(Boolean)
      .join(" ");
    return refusalBy(
      "approval_required",
      applied,
      this.#links.detailsFor(caller, message, { key: APPROVAL_INPUT, id, url, text }),
    );
  }
}

function valuesIn(json: unknown): number {
  const members = Array.isArray(json) ? json : isObject(json) ? Object.values(json) : [];
  return members.length > MAX_VALUES ? members.length : members.reduce((sum, one) => sum + valuesIn(one), 1);
}

/** What the caller has told the server's questions. Undefined in a call's first round. */
function answersIn({ requestState, inputResponses }: CallParams): string | undefined {
  const given = inputResponses ?? {};
  const answers = canonicalJson(
    isObject(given) ? Object.fromEntries(Object.entries(given).filter(([key]) => !OWN_INPUTS.includes(key))) : given,
  );
  return requestState || answers !== "{}" ? answers : undefined;
}

function requestOf(
  { subject, person, clientId, actor, params: workspace }: Caller,
  { body, messages }: Call,
  rules: readonly Applied[],
): ApprovalRequest {
  const first = rules[0] as Applied;
  if (messages.length > 1) throw refusalBy("approval_in_batch", first);
  if (!body || body.length > MAX_APPROVAL_BYTES || valuesIn(JSON.parse(body.toString())) > MAX_VALUES)
    throw refusalBy("too_large_to_approve", first);
  // Read again, since two numbers that JSON.parse takes for one need not be one to the server.
  const [{ params }] = [parseExactly(body.toString())].flat() as [{ params: CallParams }];
  return {
    subject,
    username: person?.username,
    clientId,
    actor,
    params: workspace,
    tool: params.name,
    arguments: canonicalJson(params.arguments ?? {}),
    answers: answersIn(params),
    requirements: rules.map(({ rule: { policy, name, message, approvers } }) => ({
      policy,
      rule: name,
      message,
      approvers,
    })),
  };
}
