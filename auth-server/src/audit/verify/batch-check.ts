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

/** Holds rows to their checkpoint. The hash says whether they are right, and the fingerprints which one is not. */
export function checkBatch(
  checkpoint: Checkpoint,
  links: ChainedEntry[],
  fingerprints: string,
  findings: Findings,
): boolean {
  const { chain, from, to, at } = checkpoint;
  const count = to - from + 1;
  const digests = links.map(digestOf);
  const found = digests.map((digest) => digest.slice(0, FINGERPRINT_LENGTH));
  const isNamed = hash("sha256", fingerprints) === checkpoint.fingerprints;
  const wanted = (isNamed && fingerprints.match(new RegExp(`.{${FINGERPRINT_LENGTH}}`, "g"))) || undefined;
  // Hashes that were worked out again differ from the first row on, and must not hide which row was the reason.
  const isAsSigned = !wanted || found.join("") === fingerprints;
  const placeAt = (index: number): { chain: number; position: number; recordedAt: number } => ({
    chain,
    position: from + index,
    recordedAt: at - (count - 1 - index) * CHAIN_COUNT,
  });

  let link = checkpoint.previous;
  for (let index = 0; index < Math.max(count, links.length); index++) {
    const [row, place] = [links[index], placeAt(index)];
    link = hashOf(link, chain, place.position, place.recordedAt, digests[index] ?? "");
    let fault: keyof typeof MESSAGES | undefined;
    if (!row) fault = "removed";
    else if (wanted && wanted[index] !== found[index]) fault = faultOf(wanted.slice(index), found.slice(index));
    else if (row.position !== place.position || row.recordedAt !== place.recordedAt)
      fault = links.length < count ? "removed" : "reordered";
    else if (isAsSigned && row.hash !== link) fault = "changed";
    if (!fault) continue;
    findings.add(fault, place, MESSAGES[fault](idOf(chain, place.position)), {
      wanted: wanted?.[index],
      found: found[index],
    });
    return false;
  }
  if (link === checkpoint.hash && links.length === count && isNamed) return true;
  const what = link === checkpoint.hash ? "the checkpoint of" : count > 1 ? "at least one of" : "";
  findings.add("changed", placeAt(0), `${what} ${describeRange(chain, from, to)} was changed`.trim());
  return false;
}

/** The two lists differ in their first places. */
function faultOf(wanted: string[], found: string[]): keyof typeof MESSAGES {
  const isStillThere = found.includes(wanted[0] ?? "");
  const belongsLater = wanted.includes(found[0] ?? "");
  if (isStillThere) return belongsLater ? "reordered" : "added";
  if (wanted.length === 0) return "added";
  return belongsLater && found.length < wanted.length ? "removed" : "changed";
}
