import { hash } from "node:crypto";
import pg from "pg";
import { CHAIN_COUNT, digestOf, FINGERPRINT_LENGTH, firstRecordedAt, GENESIS, hashOf, isoOf } from "./chain.ts";
import type { Checkpoint, CheckpointSigner } from "./checkpoint-signer.ts";
import { type Entry, FIELDS } from "./entry.ts";

const COLUMNS = ["recorded_at", "time", "position", "chain", ...FIELDS.map(([, column]) => column), "details", "hash"];

const SPECIAL = /[\\\t\n\r]/g;
const ESCAPES: Record<string, string> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

export interface Batch {
  /**
   * SQL that stores the rows, the checkpoint and the new head. It is one string with no parameters, to save round
   * trips: token issuance waits for each.
   */
  statements: string;
  /** In the text format of COPY. */
  rows: string;
  checkpoint: Checkpoint;
}

/** Links entries to the head of a chain, and signs the new head. */
export function buildBatch(
  entries: Entry[],
  chain: number,
  head: Checkpoint | undefined,
  nowMs: number,
  signer: CheckpointSigner,
): Batch {
  const { to: last = 0, at: after = 0, hash: previous = GENESIS } = head ?? {};
  let recordedAt = firstRecordedAt(chain, entries.length, nowMs, after) - CHAIN_COUNT;
  let position = last;
  let entryHash = previous;
  let rows = "";
  let fingerprints = "";
  const formatRecordedAt = cachedIsoFormatter();
  const formatTime = cachedIsoFormatter();
  for (const entry of entries) {
    position++;
    recordedAt += CHAIN_COUNT;
    // A pod's clock may be ahead. Searches by time assume that no event is recorded before it happened.
    const time = Math.min(entry.time, Math.floor(recordedAt / 1000));
    const digest = digestOf({ time, values: entry.values });
    entryHash = hashOf(entryHash, chain, position, recordedAt, digest);
    fingerprints += digest.slice(0, FINGERPRINT_LENGTH);
    const cells = entry.values.map(copyCell).join("\t");
    rows += `${formatRecordedAt(recordedAt)}\t${formatTime(time * 1000)}\t${position}\t${chain}\t${cells}\t\\\\x${entryHash}\n`;
  }
  const checkpoint = signer.checkpoint({
    chain,
    from: last + 1,
    to: position,
    after,
    at: recordedAt,
    previous,
    hash: entryHash,
    fingerprints: hash("sha256", fingerprints),
  });
  const [at, text, hex] = [isoOf(checkpoint.at), checkpoint.text, fingerprints].map(pg.escapeLiteral);
  const statements = `copy audit_events (${COLUMNS}) from stdin;
    insert into audit_checkpoints values (${at}, ${text}, decode(${hex}, 'hex'));
    insert into audit_chains values (${chain}, ${text}) on conflict (chain) do update set head = excluded.head`;
  return { statements, rows, checkpoint };
}

/** The same as `isoOf`, but faster for consecutive times within one second. */
function cachedIsoFormatter(): (micros: number) => string {
  let second = Number.NaN;
  let text = "";
  return (micros) => {
    const fraction = micros % 1e6;
    if (micros - fraction !== second) {
      second = micros - fraction;
      text = isoOf(micros).slice(0, -7);
    }
    return `${text}${String(1e6 + fraction).slice(1)}Z`;
  };
}

function copyCell(value: string | null): string {
  if (value === null) return "\\N";
  return value.search(SPECIAL) < 0 ? value : value.replace(SPECIAL, (character) => ESCAPES[character] ?? "");
}
