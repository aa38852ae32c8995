import { CHAIN_COUNT, type ChainedEntry, GENESIS, idOf } from "../chain.ts";
import type { Checkpoint, TrustedKeys } from "../checkpoint-signer.ts";
import { checkBatch } from "./batch-check.ts";
import { describeRange, type EventLocation, type Findings } from "./findings.ts";

/** Far more than any batch has, so a chain whose checkpoints are all gone does not fill the memory. */
const MAX_PENDING = 100_000;

export interface VerificationContext {
  keys: TrustedKeys;
  findings: Findings;
  /** What was recorded before this is not expected to be there. */
  start: number;
}

/** Follows one chain through its rows and checkpoints, in the order of recording. */
export class ChainCheck {
  readonly #chain: number;
  readonly #context: VerificationContext;
  /** Signed checkpoints that must be met, the earliest last. */
  readonly #expected: Checkpoint[];
  #last: Checkpoint | undefined;
  #pending: ChainedEntry[] = [];

  constructor(chain: number, examination: VerificationContext, awaited: Checkpoint[]) {
    this.#chain = chain;
    this.#context = examination;
    this.#expected = awaited
      .filter((one) => one.chain === chain && one.at >= examination.start)
      .sort((a, b) => b.at - a.at);
  }

  addEntry(link: ChainedEntry): void {
    if (this.#pending.push(link) > MAX_PENDING) this.#reportUnsigned(this.#pending.splice(0));
  }

  addCheckpoint(checkpoint: Checkpoint, fingerprints: string): void {
    const { keys, findings, start } = this.#context;
    const { from, to, after, at, previous } = checkpoint;
    const { to: lastPosition = 0, hash = GENESIS } = this.#last ?? {};
    const place = { chain: this.#chain, position: from, recordedAt: at - (to - from) * CHAIN_COUNT };
    const links = this.#pending.splice(0);
    const follows = from === lastPosition + 1 && previous === hash;
    const isExcused = follows || (from > lastPosition + 1 && Math.max(after, this.#last?.at ?? 0) < start);
    const strays = links.filter(({ recordedAt }) => !follows && recordedAt <= after);
    if (strays.length > 0) this.#reportUnsigned(strays);
    else if (!isExcused && from > lastPosition + 1) this.#reportRemoved(from - 1, after);
    else if (!isExcused)
      findings.add(
        "changed",
        place,
        `what stands before event ${idOf(this.#chain, from)} is not what it was signed after`,
      );

    const isSigned = keys.haveSigned(checkpoint);
    // A forged checkpoint may claim any length, so it is held to its rows only where that is cheap.
    const isSound =
      (isSigned || to - from < MAX_PENDING) &&
      checkBatch(checkpoint, links.slice(strays.length), fingerprints, findings);
    if (!isSigned && (isSound || to - from >= MAX_PENDING))
      findings.add(
        "unsigned",
        place,
        `the checkpoint of ${describeRange(this.#chain, from, to)} is not signed by a trusted key`,
      );
    this.#checkExpected(at, checkpoint, isExcused);
    this.#last = checkpoint;
  }

  end(): void {
    this.#reportUnsigned(this.#pending.splice(0));
    const [latest] = this.#expected;
    if (latest && latest.to > (this.#last?.to ?? 0)) this.#reportRemoved(latest.to, latest.at);
    else this.#checkExpected(Number.POSITIVE_INFINITY, undefined, true);
  }

  /** One that was not met, in a chain with no gap, means that the chain was cut back and has grown again. */
  #checkExpected(upTo: number, met: Checkpoint | undefined, isWhole: boolean): void {
    for (let next = this.#expected.at(-1); next && next.at <= upTo; next = this.#expected.at(-1)) {
      this.#expected.pop();
      if (next.text === met?.text || !isWhole) continue;
      const place = { chain: this.#chain, position: next.from, recordedAt: next.at };
      const message = `the ${describeRange(this.#chain, next.from, next.to)} that a replica saw signed cannot be found`;
      this.#context.findings.add("removed", place, message);
    }
  }

  #reportRemoved(to: number, at: number): void {
    const { findings, start } = this.#context;
    const from = (this.#last?.to ?? 0) + 1;
    if (!this.#last && start > 0) {
      const place: EventLocation = { chain: this.#chain, position: to, recordedAt: at };
      findings.add("removed", place, `event ${idOf(this.#chain, to)}, and maybe some before it, was removed`);
      return;
    }
    const place = { chain: this.#chain, position: from, recordedAt: from === to ? at : (this.#last?.at ?? 0) };
    findings.add("removed", place, `${describeRange(this.#chain, from, to)} ${from === to ? "was" : "were"} removed`);
  }

  #reportUnsigned(links: ChainedEntry[]): void {
    const [first] = links;
    if (!first) return;
    const span = describeRange(this.#chain, first.position, links.at(-1)?.position ?? 0);
    this.#context.findings.add("unsigned", first, `no checkpoint covers ${span}`);
  }
}
