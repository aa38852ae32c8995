import { hash } from "node:crypto";
import { CHAIN_COUNT, type ChainedEntry, digestOf, FINGERPRINT_LENGTH, hashOf, idOf } from "../chain.ts";
import type { Checkpoint } from "../checkpoint-signer.ts";
import { describeRange, type Fault, type Findings } from "./findings.ts";

const MESSAGES: Record<Exclude<Fault, "unsigned">, (id: string) => string> = {
  changed: (id) => `event ${id} was changed`,
  removed: (id) => `event ${id} was removed`,
  reordered: (id) => `event ${id} is out of order`,
  added: (id) => `an event was added where ${id} belongs`,
};

/**
 * Checks a batch's rows against its checkpoint. The hash shows whether they are intact, and the fingerprints show which
 * row is not.
 */
export function checkBatch(
  checkpoint: Checkpoint,
  entries: ChainedEntry[],
  fingerprints: string,
  findings: Findings,
): boolean {
  const { chain, from, to, at } = checkpoint;
  const count = to - from + 1;
  const digests = entries.map(digestOf);
  const found = digests.map((digest) => digest.slice(0, FINGERPRINT_LENGTH));
  const areFingerprintsSigned = hash("sha256", fingerprints) === checkpoint.fingerprints;
  const wanted =
    (areFingerprintsSigned && fingerprints.match(new RegExp(`.{${FINGERPRINT_LENGTH}}`, "g"))) || undefined;
  // Recomputed hashes can differ from the first row on. Compare them only if the fingerprints match, so that they do
  // not hide the row that was changed.
  const fingerprintsMatch = !wanted || found.join("") === fingerprints;
  const locationAt = (index: number): { chain: number; position: number; recordedAt: number } => ({
    chain,
    position: from + index,
    recordedAt: at - (count - 1 - index) * CHAIN_COUNT,
  });

  let expectedHash = checkpoint.previous;
  for (let index = 0; index < Math.max(count, entries.length); index++) {
    const row = entries[index];
    const location = locationAt(index);
    expectedHash = hashOf(expectedHash, chain, location.position, location.recordedAt, digests[index] ?? "");
    let fault: keyof typeof MESSAGES | undefined;
    if (!row) fault = "removed";
    else if (wanted && wanted[index] !== found[index]) fault = faultOf(wanted.slice(index), found.slice(index));
    else if (row.position !== location.position || row.recordedAt !== location.recordedAt)
      fault = entries.length < count ? "removed" : "reordered";
    else if (fingerprintsMatch && row.hash !== expectedHash) fault = "changed";
    if (!fault) continue;
    findings.add(fault, location, MESSAGES[fault](idOf(chain, location.position)), {
      wanted: wanted?.[index],
      found: found[index],
    });
    return false;
  }
  if (expectedHash === checkpoint.hash && entries.length === count && areFingerprintsSigned) return true;
  const what = expectedHash === checkpoint.hash ? "the checkpoint of" : count > 1 ? "at least one of" : "";
  findings.add("changed", locationAt(0), `${what} ${describeRange(chain, from, to)} was changed`.trim());
  return false;
}

/** Classifies the difference between two lists of fingerprints whose first elements differ. */
function faultOf(wanted: string[], found: string[]): keyof typeof MESSAGES {
  const isPresentLater = found.includes(wanted[0] ?? "");
  const belongsLater = wanted.includes(found[0] ?? "");
  if (isPresentLater) return belongsLater ? "reordered" : "added";
  if (wanted.length === 0) return "added";
  return belongsLater && found.length < wanted.length ? "removed" : "changed";
}
