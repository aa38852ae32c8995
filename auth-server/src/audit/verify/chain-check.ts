import { CHAINS, GENESIS, idOf, type Link } from "../chain.ts";
import type { Checkpoint, TrustedKeys } from "../checkpoint-signer.ts";
import { checkBatch } from "./batch-check.ts";
import { type Findings, type Place, spanOf } from "./findings.ts";

/** Far more than any batch has, so a chain whose checkpoints are all gone does not fill the memory. */
const MAX_PENDING = 100_000;

export interface Examination {
  keys: TrustedKeys;
  findings: Findings;
  /** What was recorded before this is not expected to be there. */
  start: number;
}

/** Follows one chain through its rows and checkpoints, in the order of recording. */
export class ChainCheck {
  readonly #chain: number;
  readonly #examination: Examination;
  /** Signed checkpoints that must be met, the earliest last. */
  readonly #awaited: Checkpoint[];
  #last: Checkpoint | undefined;
  #pending: Link[] = [];

  constructor(chain: number, examination: Examination, awaited: Checkpoint[]) {
    this.#chain = chain;
    this.#examination = examination;
    this.#awaited = awaited
      .filter((one) => one.chain === chain && one.at >= examination.start)
      .sort((a, b) => b.at - a.at);
  }

  takeLink(link: Link): void {
    if (this.#pending.push(link) > MAX_PENDING) this.#unsigned(this.#pending.splice(0));
  }

  takeCheckpoint(checkpoint: Checkpoint, fingerprints: string): void {
    const { keys, findings, start } = this.#examination;
    const { from, to, after, at, previous } = checkpoint;
    const { to: lastPosition = 0, hash = GENESIS } = this.#last ?? {};
    const place = { chain: this.#chain, position: from, recordedAt: at - (to - from) * CHAINS };
    const links = this.#pending.splice(0);
    const follows = from === lastPosition + 1 && previous === hash;
    const isExcused = follows || (from > lastPosition + 1 && Math.max(after, this.#last?.at ?? 0) < start);
    const strays = links.filter(({ recordedAt }) => !follows && recordedAt <= after);
    if (strays.length > 0) this.#unsigned(strays);
    else if (!isExcused && from > lastPosition + 1) this.#removed(from - 1, after);
    else if (!isExcused)
      findings.add(
        "changed",
        place,
        `what stands before event ${idOf(this.#chain, from)} is not what it was signed after`,
      );

    const isSigned = keys.vouchFor(checkpoint);
    // A forged checkpoint may claim any length, so it is held to its rows only where that is cheap.
    const isSound =
      (isSigned || to - from < MAX_PENDING) &&
      checkBatch(checkpoint, links.slice(strays.length), fingerprints, findings);
    if (!isSigned && (isSound || to - from >= MAX_PENDING))
      findings.add(
        "unsigned",
        place,
        `the checkpoint of ${spanOf(this.#chain, from, to)} is not signed by a trusted key`,
      );
    this.#passAwaited(at, checkpoint, isExcused);
    this.#last = checkpoint;
  }

  end(): void {
    this.#unsigned(this.#pending.splice(0));
    const [latest] = this.#awaited;
    if (latest && latest.to > (this.#last?.to ?? 0)) this.#removed(latest.to, latest.at);
    else this.#passAwaited(Number.POSITIVE_INFINITY, undefined, true);
  }

  /** One that was not met, in a chain with no gap, means that the chain was cut back and has grown again. */
  #passAwaited(upTo: number, met: Checkpoint | undefined, isWhole: boolean): void {
    for (let next = this.#awaited.at(-1); next && next.at <= upTo; next = this.#awaited.at(-1)) {
      this.#awaited.pop();
      if (next.text === met?.text || !isWhole) continue;
      const place = { chain: this.#chain, position: next.from, recordedAt: next.at };
      const message = `the ${spanOf(this.#chain, next.from, next.to)} that a replica saw signed cannot be found`;
      this.#examination.findings.add("removed", place, message);
    }
  }

  #removed(to: number, at: number): void {
    const { findings, start } = this.#examination;
    const from = (this.#last?.to ?? 0) + 1;
    if (!this.#last && start > 0) {
      const place: Place = { chain: this.#chain, position: to, recordedAt: at };
      findings.add("removed", place, `event ${idOf(this.#chain, to)}, and maybe some before it, was removed`);
      return;
    }
    const place = { chain: this.#chain, position: from, recordedAt: from === to ? at : (this.#last?.at ?? 0) };
    findings.add("removed", place, `${spanOf(this.#chain, from, to)} ${from === to ? "was" : "were"} removed`);
  }

  #unsigned(links: Link[]): void {
    const [first] = links;
    if (!first) return;
    const span = spanOf(this.#chain, first.position, links.at(-1)?.position ?? 0);
    this.#examination.findings.add("unsigned", first, `no checkpoint covers ${span}`);
  }
}
