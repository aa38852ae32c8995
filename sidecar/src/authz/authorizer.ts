import { type Applied, applyRules, newBudget, type ToolCall } from "@scopeward/core";
import type { Occasion } from "../audit/recorder.ts";
import type { Admission, Bearer } from "../authn/authenticator.ts";
import type { Accounts } from "../connected-accounts/accounts.ts";
import type { HeldLoan } from "../connected-accounts/credential-cache.ts";
import type { Links } from "../connected-accounts/url-elicitation.ts";
import type { Call } from "../mcp/request/call.ts";
import { Refusal } from "../platform/refusal.ts";
import type { Approvals, SpentApproval } from "./approvals.ts";
import { authorize, type Covered } from "./check-policy.ts";
import type { Rehearsals } from "./dry-run-evaluator.ts";
import type { HeldCall } from "./held-call.ts";
import { LookupThrottle } from "./lookup-throttle.ts";
import { CredentialRefused, type Pins } from "./pins/pins.ts";
import type { Limits } from "./rate-limiter.ts";
import { refusalBy } from "./rule-refusal.ts";

declare const cleared: unique symbol;

/** Proof that scopes cover a call and that no pin or rule stops it. Nothing is forwarded without one. */
export type Permit = Covered & {
  readonly [cleared]: true;
  /** The one that was spent on it. */
  readonly approval?: SpentApproval;
  /** Where the server has a connector, and the caller is a person. */
  readonly loan?: HeldLoan;
};

export interface Candidate {
  bearer: Bearer;
  /** The linked account that the call chose. */
  account: string | undefined;
  admission: Admission;
  call: Call;
  occasion: Occasion;
  hold: HeldCall;
  /** Admits its token anew. It throws once the call could not go on, or no one waits for it. */
  readmit(): Admission;
}

interface Dues {
  limits: Applied[];
  approvals: Applied[];
}

const NO_DUES: Dues = { limits: [], approvals: [] };

interface Parts {
  pins: Pins;
  limits: Limits;
  approvals: Approvals;
  rehearsals: Rehearsals;
  accounts: Accounts;
  links: Links;
}

/** All that policy asks of a call, in its order: scopes, rules, pins, a linked account, limits, approval. */
export class Guards {
  readonly #parts: Parts;
  readonly #throttle = new LookupThrottle();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** It throws a Refusal. It makes a promise only where something must be asked. */
  clear(candidate: Candidate): Permit | Promise<Permit> {
    const { admission, call, occasion } = candidate;
    const { toolCalls } = occasion;
    const { pins, links } = this.#parts;
    const covered = this.#cover(admission, occasion, call);
    const [first] = call.messages;
    if (first?.name === "initialize") links.noteHandshake(admission.caller, first);
    const keysToCancel = call.messages.some(({ cancels }) => cancels !== undefined)
      ? this.#cancel(candidate)
      : undefined;
    const dues = toolCalls.length === 0 ? NO_DUES : duesOf(admission, toolCalls);
    const { subject } = admission.caller;
    const needsAccount = admission.server.document.connector && call.messages.some(({ targets }) => targets.length > 0);
    if (needsAccount || dues.approvals.length > 0) this.#throttle.check(subject);
    const loan = this.#borrow(candidate);
    const mustAsk =
      loan instanceof Promise ||
      keysToCancel !== undefined ||
      dues.limits.length > 0 ||
      dues.approvals.length > 0 ||
      pins.concern(admission.server, toolCalls);
    if (mustAsk)
      return this.#ask(candidate, dues, loan, keysToCancel).catch((error) => {
        this.#throttle.noteFailure(subject, error);
        throw error;
      });
    const permit = this.#permit(covered, occasion);
    return loan ? { ...permit, loan } : permit;
  }

  /** Ends the cancelled calls that are held here. Returns their keys if they could be waiting for approval at another replica. */
  #cancel({ admission: { server }, hold }: Candidate): string[] | undefined {
    const keys = hold.applyCancellations();
    if (hold.isInSession || !server.document.policy.rules?.some(({ action }) => action === "RequireApproval"))
      return undefined;
    return keys;
  }

  #borrow({ bearer, admission, call, account, readmit }: Candidate): ReturnType<Accounts["borrow"]> {
    if (!admission.server.document.connector) return undefined;
    return this.#parts.accounts.borrow({ bearer, admission, call, account, check: readmit });
  }

  async #ask(
    candidate: Candidate,
    dues: Dues,
    asked: ReturnType<Accounts["borrow"]>,
    keysToCancel: string[] | undefined,
  ): Promise<Permit> {
    const { admission, call, readmit } = candidate;
    const { approvals } = this.#parts;
    const loan = await asked;
    if (keysToCancel) await approvals.cancelEverywhere(admission.caller.subject, keysToCancel);
    await this.#verifyPins(candidate, admission, loan);
    readmit();
    if (dues.approvals.length === 0) return this.#conclude(candidate, dues, loan, undefined);

    // Check the limits before asking for approval, but use none of them while the call waits.
    await this.#count(admission, dues, true);
    const chosen = loan?.accounts.find(({ id }) => id === loan.chosen);
    const account = chosen && { id: chosen.id, label: chosen.label };
    const approval = await approvals.obtain(admission, call, dues.approvals, account, candidate.hold, readmit);
    try {
      readmit();
      return await this.#conclude(candidate, dues, loan, approval);
    } catch (error) {
      // Before the caller is told, so that its retry finds the approval.
      await approval.giveBack();
      throw error;
    }
  }

  /** Counts the call, and checks again whatever may have changed while it waited. */
  async #conclude(
    candidate: Candidate,
    dues: Dues,
    firstLoan: HeldLoan | undefined,
    approval: SpentApproval | undefined,
  ): Promise<Permit> {
    const { admission, call, occasion, readmit } = candidate;
    const { accounts } = this.#parts;
    const { toolCalls } = occasion;
    let loan = firstLoan;
    await this.#count(admission, dues);

    // Meanwhile the policy, the hour or the tool may have changed.
    if (loan && (!accounts.loans.stands(loan) || dues.approvals.length > 0))
      loan = await this.#borrow({ ...candidate, admission: readmit() });
    if (dues.approvals.length > 0) await this.#verifyPins(candidate, readmit(), loan);
    const latest = readmit();
    const isSameAccount = loan?.chosen === firstLoan?.chosen || approval === undefined;
    const isSameConnector = latest.server.document.connector?.digest === admission.server.document.connector?.digest;
    if (!isSameAccount || !isSameConnector || (loan && !accounts.loans.stands(loan)))
      throw new Refusal("policy_changed");
    const covered = this.#cover(latest, occasion, call);
    if (latest !== admission || dues.approvals.length > 0) {
      const termsOf = ({ approvals }: Dues): Set<string> =>
        new Set(approvals.map(({ rule }) => JSON.stringify([rule.policy, rule.name, rule.approvers])));
      if (!termsOf(duesOf(latest, toolCalls)).isSubsetOf(termsOf(dues))) throw new Refusal("policy_changed");
    }
    return { ...this.#permit(covered, occasion), approval, loan };
  }

  /** A credential that the server refuses for the listing is refreshed, as one that it refuses for a call is. */
  async #verifyPins(
    { bearer, call, occasion }: Candidate,
    admission: Admission,
    loan: HeldLoan | undefined,
  ): Promise<void> {
    const { pins, accounts } = this.#parts;
    await pins.verify(admission.place, occasion.toolCalls, loan).catch((refusal) => {
      throw refusal instanceof CredentialRefused ? accounts.rejected(bearer, admission, call, loan) : refusal;
    });
  }

  async #count({ caller }: Admission, { limits }: Dues, onlyAsks?: true): Promise<void> {
    const exceeded = limits.length > 0 && (await this.#parts.limits.take(caller, limits, onlyAsks));
    if (exceeded)
      throw refusalBy("rate_limited", exceeded, { data: { retryAfterSeconds: exceeded.retryAfterSeconds } });
  }

  #cover(admission: Admission, occasion: Occasion, call: Call): Covered {
    const covered = authorize(admission, call);
    if (!(covered instanceof Refusal)) return covered;
    if (covered.reason === "not_granted" && admission.access.policy.trial)
      this.#parts.rehearsals.ofNotGranted(admission, occasion);
    throw covered;
  }

  #permit(covered: Covered, occasion: Occasion): Permit {
    if (covered.admission.access.policy.trial && occasion.toolCalls.length > 0)
      this.#parts.rehearsals.ofAllowed(covered.admission, occasion);
    return covered as Permit;
  }
}

/** What is still to be done before the calls go on. It throws if a rule refuses any of them. */
function duesOf({ access }: Admission, toolCalls: readonly ToolCall[]): Dues {
  const [now, budget] = [new Date(), newBudget()];
  const dues: Dues = { limits: [], approvals: [] };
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
