import { type AppliedRule, applyRules, newBudget, type ToolCall } from "@scopeward/core";
import type { RequestInfo } from "../audit/recorder.ts";
import type { AuthContext, CachedToken } from "../authn/authenticator.ts";
import type { Accounts } from "../connected-accounts/accounts.ts";
import type { CachedCredential } from "../connected-accounts/credential-cache.ts";
import type { UrlElicitation } from "../connected-accounts/url-elicitation.ts";
import type { Call } from "../mcp/request/call.ts";
import { Refusal } from "../platform/refusal.ts";
import type { Approvals, ClaimedApproval } from "./approvals.ts";
import { authorize, type Covered } from "./check-policy.ts";
import type { DryRunEvaluator } from "./dry-run-evaluator.ts";
import type { HeldCall } from "./held-call.ts";
import { LookupThrottle } from "./lookup-throttle.ts";
import { CredentialRefused, type Pins } from "./pins/pins.ts";
import type { RateLimiter } from "./rate-limiter.ts";
import { refusalBy } from "./rule-refusal.ts";

declare const cleared: unique symbol;

/** Proof that scopes cover a call and that no pin or rule stops it. Nothing is forwarded without one. */
export type Permit = Covered & {
  readonly [cleared]: true;
  /** The one that was spent on it. */
  readonly approval?: ClaimedApproval;
  /** Where the server has a connector, and the caller is a person. */
  readonly linked?: CachedCredential;
};

export interface Candidate {
  token: CachedToken;
  /** The linked account that the call chose. */
  account: string | undefined;
  auth: AuthContext;
  call: Call;
  info: RequestInfo;
  hold: HeldCall;
  /** Admits its token anew. It throws once the call could not go on, or no one waits for it. */
  readmit(): AuthContext;
}

interface Obligations {
  limits: AppliedRule[];
  approvals: AppliedRule[];
}

const NO_DUES: Obligations = { limits: [], approvals: [] };

interface Parts {
  pins: Pins;
  limits: RateLimiter;
  approvals: Approvals;
  rehearsals: DryRunEvaluator;
  accounts: Accounts;
  elicitation: UrlElicitation;
}

/** All that policy asks of a call, in its order: scopes, rules, pins, a linked account, limits, approval. */
export class Authorizer {
  readonly #parts: Parts;
  readonly #throttle = new LookupThrottle();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** It throws a Refusal. It makes a promise only where something must be asked. */
  authorize(candidate: Candidate): Permit | Promise<Permit> {
    const { auth, call, info } = candidate;
    const { toolCalls } = info;
    const { pins, elicitation } = this.#parts;
    const covered = this.#cover(auth, info, call);
    const [first] = call.messages;
    if (first?.name === "initialize") elicitation.noteHandshake(auth.caller, first);
    const keysToCancel = call.messages.some(({ cancels }) => cancels !== undefined)
      ? this.#cancel(candidate)
      : undefined;
    const dues = toolCalls.length === 0 ? NO_DUES : duesOf(auth, toolCalls);
    const { subject } = auth.caller;
    const needsAccount = auth.server.document.connector && call.messages.some(({ targets }) => targets.length > 0);
    if (needsAccount || dues.approvals.length > 0) this.#throttle.check(subject);
    const linked = this.#borrow(candidate);
    const mustAsk =
      linked instanceof Promise ||
      keysToCancel !== undefined ||
      dues.limits.length > 0 ||
      dues.approvals.length > 0 ||
      pins.concern(auth.server, toolCalls);
    if (mustAsk)
      return this.#ask(candidate, dues, linked, keysToCancel).catch((error) => {
        this.#throttle.noteFailure(subject, error);
        throw error;
      });
    const permit = this.#permit(covered, info);
    return linked ? { ...permit, linked } : permit;
  }

  /** Ends the cancelled calls that are held here. Returns their keys if they could be waiting for approval at another replica. */
  #cancel({ auth: { server }, hold }: Candidate): string[] | undefined {
    const keys = hold.applyCancellations();
    if (hold.isInSession || !server.document.policy.rules?.some(({ action }) => action === "RequireApproval"))
      return undefined;
    return keys;
  }

  #borrow({ token, auth, call, account, readmit }: Candidate): ReturnType<Accounts["findCredential"]> {
    if (!auth.server.document.connector) return undefined;
    return this.#parts.accounts.findCredential({ token, auth, call, account, check: readmit });
  }

  async #ask(
    candidate: Candidate,
    dues: Obligations,
    asked: ReturnType<Accounts["findCredential"]>,
    keysToCancel: string[] | undefined,
  ): Promise<Permit> {
    const { auth, call, readmit } = candidate;
    const { approvals } = this.#parts;
    const linked = await asked;
    if (keysToCancel) await approvals.cancelEverywhere(auth.caller.subject, keysToCancel);
    await this.#verifyPins(candidate, auth, linked);
    readmit();
    if (dues.approvals.length === 0) return this.#conclude(candidate, dues, linked, undefined);

    // Check the limits before asking for approval, but use none of them while the call waits.
    await this.#count(auth, dues, true);
    const chosen = linked?.accounts.find(({ id }) => id === linked.chosen);
    const account = chosen && { id: chosen.id, label: chosen.label };
    const approval = await approvals.obtain(auth, call, dues.approvals, account, candidate.hold, readmit);
    try {
      readmit();
      return await this.#conclude(candidate, dues, linked, approval);
    } catch (error) {
      // Before the caller is told, so that its retry finds the approval.
      await approval.release();
      throw error;
    }
  }

  /** Counts the call, and checks again whatever may have changed while it waited. */
  async #conclude(
    candidate: Candidate,
    dues: Obligations,
    firstLinked: CachedCredential | undefined,
    approval: ClaimedApproval | undefined,
  ): Promise<Permit> {
    const { auth, call, info, readmit } = candidate;
    const { accounts } = this.#parts;
    const { toolCalls } = info;
    let linked = firstLinked;
    await this.#count(auth, dues);

    // Meanwhile the policy, the hour or the tool may have changed.
    if (linked && (!accounts.cache.isCurrent(linked) || dues.approvals.length > 0))
      linked = await this.#borrow({ ...candidate, auth: readmit() });
    if (dues.approvals.length > 0) await this.#verifyPins(candidate, readmit(), linked);
    const latest = readmit();
    const isSameAccount = linked?.chosen === firstLinked?.chosen || approval === undefined;
    const isSameConnector = latest.server.document.connector?.digest === auth.server.document.connector?.digest;
    if (!isSameAccount || !isSameConnector || (linked && !accounts.cache.isCurrent(linked)))
      throw new Refusal("policy_changed");
    const covered = this.#cover(latest, info, call);
    if (latest !== auth || dues.approvals.length > 0) {
      const termsOf = ({ approvals }: Obligations): Set<string> =>
        new Set(approvals.map(({ rule }) => JSON.stringify([rule.policy, rule.name, rule.approvers])));
      if (!termsOf(duesOf(latest, toolCalls)).isSubsetOf(termsOf(dues))) throw new Refusal("policy_changed");
    }
    return { ...this.#permit(covered, info), approval, linked };
  }

  /** A credential that the server refuses for the listing is refreshed, as one that it refuses for a call is. */
  async #verifyPins(
    { token, call, info }: Candidate,
    auth: AuthContext,
    linked: CachedCredential | undefined,
  ): Promise<void> {
    const { pins, accounts } = this.#parts;
    await pins.verify(auth.resource, info.toolCalls, linked).catch((refusal) => {
      throw refusal instanceof CredentialRefused ? accounts.rejected(token, auth, call, linked) : refusal;
    });
  }

  async #count({ caller }: AuthContext, { limits }: Obligations, onlyAsks?: true): Promise<void> {
    const exceeded = limits.length > 0 && (await this.#parts.limits.take(caller, limits, onlyAsks));
    if (exceeded)
      throw refusalBy("rate_limited", exceeded, { data: { retryAfterSeconds: exceeded.retryAfterSeconds } });
  }

  #cover(auth: AuthContext, info: RequestInfo, call: Call): Covered {
    const covered = authorize(auth, call);
    if (!(covered instanceof Refusal)) return covered;
    if (covered.reason === "not_granted" && auth.access.policy.withAuditMode)
      this.#parts.rehearsals.ofNotGranted(auth, info);
    throw covered;
  }

  #permit(covered: Covered, info: RequestInfo): Permit {
    if (covered.auth.access.policy.withAuditMode && info.toolCalls.length > 0)
      this.#parts.rehearsals.ofAllowed(covered.auth, info);
    return covered as Permit;
  }
}

/** What is still to be done before the calls go on. It throws if a rule refuses any of them. */
function duesOf({ access }: AuthContext, toolCalls: readonly ToolCall[]): Obligations {
  const [now, budget] = [new Date(), newBudget()];
  const dues: Obligations = { limits: [], approvals: [] };
  let lacking: Refusal | undefined;
  for (const call of toolCalls) {
    const ruling = applyRules(access, call, now, budget);
    if (ruling.outcome === "deny") throw refusalBy(ruling.reason, ruling);
    if (ruling.outcome === "allow") {
      dues.limits.push(...ruling.limits);
      dues.approvals.push(...ruling.approvals);
    } else {
      const message = `This needs a token that also holds ${ruling.needed.join(" and ")}.`;
      lacking ??= refusalBy("insufficient_scope", ruling, {
        message,
        scopes: { held: [...access.effective].sort(), needed: ruling.needed },
      });
    }
  }
  if (lacking) throw lacking;
  return dues;
}
