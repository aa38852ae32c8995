import { type Applied, applyRules, newBudget, type ToolCall } from "@scopeward/core";
import type { Admission } from "../access/gate.ts";
import { authorize, type Covered } from "../access/permit.ts";
import type { Occasion } from "../audit/recorder.ts";
import type { Pins } from "../pins/pins.ts";
import { Refusal } from "../refusal.ts";
import type { Call } from "../request/call.ts";
import type { Approvals } from "./approvals.ts";
import type { Limits } from "./limits.ts";
import type { Rehearsals } from "./rehearsals.ts";
import { refusalBy } from "./rule-refusal.ts";

declare const cleared: unique symbol;

/** Proof that scopes cover a call and that no pin or rule stops it. Nothing is forwarded without one. */
export type Permit = Covered & {
  readonly [cleared]: true;
  /** The one that was spent on it. */
  readonly approval?: string;
};

export interface Candidate {
  admission: Admission;
  call: Call;
  occasion: Occasion;
  /** Admits its token anew. It throws once the call could not go on, or no one waits for it. */
  readmit(): Admission;
}

interface Dues {
  limits: Applied[];
  approvals: Applied[];
}

interface Parts {
  pins: Pins;
  limits: Limits;
  approvals: Approvals;
  rehearsals: Rehearsals;
}

/** All that policy asks of a call, in its order: scopes, pins, rules, limits, approval. */
export class Guards {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** It throws a Refusal. It makes a promise only where something must be asked. */
  clear(candidate: Candidate): Permit | Promise<Permit> {
    const { admission, call, occasion } = candidate;
    const { toolCalls } = occasion;
    const { pins, approvals } = this.#parts;
    const covered = this.#cover(admission, occasion, call);
    const [first] = call.messages;
    if (first?.name === "initialize") approvals.noteHandshake(admission.caller, first);
    if (toolCalls.length === 0) return covered as Permit;
    const dues = duesOf(admission, toolCalls);
    const mustAsk = dues.limits.length > 0 || dues.approvals.length > 0 || pins.concern(admission.server, toolCalls);
    return mustAsk ? this.#ask(candidate, dues) : this.#permit(covered, occasion);
  }

  async #ask({ admission, call, occasion, readmit }: Candidate, dues: Dues): Promise<Permit> {
    const { pins, approvals } = this.#parts;
    const { toolCalls } = occasion;
    let approval: string | undefined;
    await pins.verify(admission.server, toolCalls);
    readmit();
    if (dues.approvals.length > 0) {
      // No one is asked about a call that has no room, and one that waits takes none.
      await this.#count(admission, dues, true);
      approval = await approvals.obtain(admission, call, dues.approvals, readmit);
    }
    await this.#count(admission, dues);

    // Meanwhile the policy, the hour or the tool may have changed.
    if (dues.approvals.length > 0) await pins.verify(readmit().server, toolCalls);
    const latest = readmit();
    const covered = this.#cover(latest, occasion, call);
    if (latest !== admission || dues.approvals.length > 0) {
      const termsOf = ({ approvals }: Dues): Set<string> =>
        new Set(approvals.map(({ rule }) => JSON.stringify([rule.policy, rule.name, rule.approvers])));
      if (!termsOf(duesOf(latest, toolCalls)).isSubsetOf(termsOf(dues))) throw new Refusal("policy_changed");
    }
    return { ...this.#permit(covered, occasion), approval };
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
    if (covered.admission.access.policy.trial) this.#parts.rehearsals.ofAllowed(covered.admission, occasion);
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
