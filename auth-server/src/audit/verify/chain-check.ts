import { CHAIN_COUNT, type ChainedEntry, GENESIS, idOf } from "../chain.ts";
import type { Checkpoint, TrustedKeys } from "../checkpoint-signer.ts";
import { checkBatch } from "./batch-check.ts";
import { describeRange, type EventLocation, type Findings } from "./findings.ts";

/** Far more rows than any batch has. It bounds memory when all of a chain's checkpoints are missing. */
const MAX_PENDING = 100_000;

export interface VerificationContext {
  keys: TrustedKeys;
  findings: Findings;
  /** Events recorded before this time may be missing. */
  start: number;
}

/** Verifies one chain from its rows and checkpoints, which must be added in the order of recording. */
export class ChainCheck {
  readonly #chain: number;
  readonly #context: VerificationContext;
  /** Signed checkpoints that the chain must contain, the earliest last. */
  readonly #expected: Checkpoint[];
  #last: Checkpoint | undefined;
  #pending: ChainedEntry[] = [];

  constructor(chain: number, context: VerificationContext, expected: Checkpoint[]) {
    this.#chain = chain;
    this.#context = context;
    this.#expected = expected
      .filter((one) => one.chain === chain && one.at >= context.start)
      .sort((a, b) => b.at - a.at);
  }

  addEntry(entry: ChainedEntry): void {
    if (this.#pending.push(entry) > MAX_PENDING) this.#reportUnsigned(this.#pending.splice(0));
  }

  addCheckpoint(checkpoint: Checkpoint, fingerprints: string): void {
    const { keys, findings, start } = this.#context;
    const { from, to, after, at, previous } = checkpoint;
    const { to: lastPosition = 0, hash = GENESIS } = this.#last ?? {};
    const location = { chain: this.#chain, position: from, recordedAt: at - (to - from) * CHAIN_COUNT };
    const entries = this.#pending.splice(0);
    const follows = from === lastPosition + 1 && previous === hash;
    const isContinuous = follows || (from > lastPosition + 1 && Math.max(after, this.#last?.at ?? 0) < start);
    const uncovered = entries.filter(({ recordedAt }) => !follows && recordedAt <= after);
    if (uncovered.length > 0) this.#reportUnsigned(uncovered);
    else if (!isContinuous && from > lastPosition + 1) this.#reportRemoved(from - 1, after);
    else if (!isContinuous)
      findings.add("changed", location, `the events before ${idOf(this.#chain, from)} do not match its checkpoint`);

    const isSigned = keys.haveSigned(checkpoint);
    // A forged checkpoint can claim any length, so compare an unsigned one with its rows only if that is cheap.
    const isIntact =
      (isSigned || to - from < MAX_PENDING) &&
      checkBatch(checkpoint, entries.slice(uncovered.length), fingerprints, findings);
    if (!isSigned && (isIntact || to - from >= MAX_PENDING))
      findings.add(
        "unsigned",
        location,
        `the checkpoint of ${describeRange(this.#chain, from, to)} is not signed by a trusted key`,
      );
    this.#checkExpected(at, checkpoint, isContinuous);
    this.#last = checkpoint;
  }

  end(): void {
    this.#reportUnsigned(this.#pending.splice(0));
    const [latest] = this.#expected;
    if (latest && latest.to > (this.#last?.to ?? 0)) this.#reportRemoved(latest.to, latest.at);
    else this.#checkExpected(Number.POSITIVE_INFINITY, undefined, true);
  }

  /** If an expected checkpoint is missing from a chain with no gap, the chain was truncated and then appended to. */
  #checkExpected(upTo: number, found: Checkpoint | undefined, isContinuous: boolean): void {
    for (let next = this.#expected.at(-1); next && next.at <= upTo; next = this.#expected.at(-1)) {
      this.#expected.pop();
      if (next.text === found?.text || !isContinuous) continue;
      const location = { chain: this.#chain, position: next.from, recordedAt: next.at };
      const message = `the ${describeRange(this.#chain, next.from, next.to)} of a checkpoint that a replica saw cannot be found`;
      this.#context.findings.add("removed", location, message);
    }
  }

  #reportRemoved(to: number, at: number): void {
    const { findings, start } = this.#context;
    const from = (this.#last?.to ?? 0) + 1;
    if (!this.#last && start > 0) {
      const location: EventLocation = { chain: this.#chain, position: to, recordedAt: at };
      findings.add("removed", location, `event ${idOf(this.#chain, to)}, and maybe some before it, was removed`);
      return;
    }
    const location = { chain: this.#chain, position: from, recordedAt: from === to ? at : (this.#last?.at ?? 0) };
    findings.add(
      "removed",
      location,
      `${describeRange(this.#chain, from, to)} ${from === to ? "was" : "were"} removed`,
    );
  }

  #reportUnsigned(entries: ChainedEntry[]): void {
    const [first] = entries;
    if (!first) return;
    const span = describeRange(this.#chain, first.position, entries.at(-1)?.position ?? 0);
    this.#context.findings.add("unsigned", first, `no checkpoint covers ${span}`);
  }
}
