import { ALL_CHAINS, idOf, isoOf } from "../chain.ts";
import { type Checkpoint, parseCheckpoint, TrustedKeys } from "../checkpoint-signer.ts";
import type { EvidencePage, Manifest } from "../evidence.ts";
import { ChainCheck } from "./chain-check.ts";
import { type Finding, Findings } from "./findings.ts";

export interface Evidence {
  manifest(): Promise<Manifest>;
  after(micros: number): Promise<EvidencePage>;
}

export interface VerifyOptions {
  /** Checkpoints from a log. Unsigned ones are ignored, because logs also contain text that callers chose. */
  logged?: string[];
  /** The only public keys to trust, in place of those that the auth server names. */
  keys?: string[];
  /** A midnight in UTC, in microseconds. */
  since?: number;
}

export interface VerificationReport {
  ok: boolean;
  events: number;
  checkpoints: number;
  /** How many of the log's checkpoints were signed, and so were looked for. */
  logged: number;
  /** Retention has dropped what was recorded before this. */
  prunedBefore?: string;
  keys: string[];
  /** The earliest first. */
  findings: Finding[];
}

/** Verifies the audit log, and trusts only what the keys have signed. The log may grow during verification. */
export async function verifyAuditLog(evidence: Evidence, options: VerifyOptions = {}): Promise<VerificationReport> {
  let manifest = await evidence.manifest();
  for (;;) {
    const report = await verifyOnce(evidence, manifest, options);
    const later = report.ok ? manifest : await evidence.manifest();
    // Verify again if retention dropped a day during this pass.
    const keys = new TrustedKeys(later.keys);
    if (keys.floorOf(later.floor) <= keys.floorOf(manifest.floor)) return report;
    manifest = later;
  }
}

async function verifyOnce(evidence: Evidence, manifest: Manifest, options: VerifyOptions): Promise<VerificationReport> {
  const { since = 0, logged = [] } = options;
  const trusted = options.keys?.map((publicKey) => ({ publicKey })) ?? manifest.keys;
  const keys = new TrustedKeys(trusted);
  const floor = keys.floorOf(manifest.floor);
  const findings = new Findings();
  const read = (texts: string[]): Checkpoint[] => [...new Set(texts)].flatMap((text) => parseCheckpoint(text) ?? []);
  const heads = read(manifest.heads);
  const fromLog = read(logged).filter((one) => keys.haveSigned(one));
  const expected = [
    ...read([...manifest.heads, ...manifest.witnessed]).filter((one) => keys.haveSigned(one)),
    ...fromLog,
  ];
  const checks = ALL_CHAINS.map(
    (chain) => new ChainCheck(chain, { keys, findings, start: Math.max(floor, since) }, expected),
  );
  const headOffsets = ALL_CHAINS.map((chain) => heads.find((head) => head.chain === chain)?.at ?? 0);
  const counts = { events: 0, checkpoints: 0 };

  for (let after: number | null = Math.max(0, since - 1); after !== null && after < Math.max(...headOffsets); ) {
    const { links, checkpoints, next }: EvidencePage = await evidence.after(after);
    // The sort is stable, so a checkpoint comes after its last event.
    for (const row of [...links, ...checkpoints].sort((a, b) => a.recordedAt - b.recordedAt)) {
      if ("statement" in row) {
        const checkpoint = parseCheckpoint(row.statement);
        if (!checkpoint || row.recordedAt > (headOffsets[checkpoint.chain] ?? 0)) continue;
        checks[checkpoint.chain]?.addCheckpoint(checkpoint, row.fingerprints);
        counts.checkpoints++;
      } else if (!checks[row.chain])
        findings.add("added", row, `an event is in chain ${row.chain}, which does not exist`);
      else if (row.recordedAt <= (headOffsets[row.chain] ?? 0)) {
        checks[row.chain]?.addEntry(row);
        counts.events++;
      }
    }
    after = next;
  }
  for (const check of checks) check.end();
  for (const row of manifest.beyond)
    findings.add("added", row, `event ${idOf(row.chain, row.position)} is after the signed end of its chain`);
  for (const head of heads.filter((one) => one.at >= Math.max(floor, since) && !keys.haveSigned(one))) {
    const location = { chain: head.chain, position: head.from, recordedAt: head.at };
    findings.add(
      "unsigned",
      location,
      `the head of the chain, at ${idOf(head.chain, head.to)}, is not signed by a trusted key`,
    );
  }
  const found = findings.list();
  return {
    ok: found.length === 0,
    ...counts,
    logged: fromLog.length,
    prunedBefore: floor > 0 ? isoOf(floor) : undefined,
    keys: trusted.map(({ publicKey }) => publicKey),
    findings: found,
  };
}
