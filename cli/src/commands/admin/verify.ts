import { createReadStream } from "node:fs";
import { checkpointsIn, dayOf, instant, type VerificationReport, verifyAuditLog } from "@scopeward/auth-server/audit";
import { messageOf } from "@scopeward/core";
import { STANDARD_INPUT } from "../../files/discover.ts";
import { CommandFailed, EXIT, UsageError } from "../../output/exit.ts";
import { count, printable } from "../../output/terminal.ts";
import { connectAdminApi } from "./api.ts";
import { type AuditOptions, FILTERS } from "./audit.ts";

export interface VerifyOptions extends AuditOptions {
  checkpoints?: string[];
  key?: string[];
}

/** Longer than any checkpoint. */
const OVERLAP = 400;
const FINDINGS_SHOWN = 10;

export async function verify(options: VerifyOptions): Promise<number> {
  const { checkpoints: logs = [], key: keys } = options;
  const unsupported = [...Object.keys(FILTERS), "limit", "follow", "format"].find(
    (name) => name !== "since" && name in options,
  );
  if (unsupported)
    throw new UsageError(
      "The only filter that verify accepts is --since, because it needs every event of a hash chain.",
    );
  if (keys?.some((key) => !/^[\w-]{43}$/.test(key)))
    throw new UsageError("--key must be the 43 characters that the auth server logs as publicKey when it starts.");
  const { data: since, error } = instant.optional().safeParse(options.since);
  if (error) throw new UsageError(`--since ${error.issues[0]?.message}.`);
  const api = await connectAdminApi(options);
  const logged: string[][] = [];
  for (const path of logs) logged.push(await checkpointsOfLog(path));

  const report = await verifyAuditLog(
    { manifest: () => api("/audit/manifest"), after: (micros) => api(`/audit/evidence?after=${micros}`) },
    { logged: logged.flat(), keys, since: since && dayOf(since) },
  );
  if (report.ok && logs.length > 0 && report.logged === 0)
    throw new CommandFailed(
      "No checkpoint in the log is signed by a key of this audit log. Is it from another installation?",
    );
  console.log(options.json ? JSON.stringify(report) : describe(report, since));
  return report.ok ? EXIT.ok : EXIT.failed;
}

/** Checkpoints are ASCII, so removing NUL bytes lets us read a log in any Unicode encoding. */
async function checkpointsOfLog(path: string): Promise<string[]> {
  const found = new Set<string>();
  let text = "";
  try {
    for await (const chunk of path === STANDARD_INPUT ? process.stdin : createReadStream(path)) {
      text = text.slice(-OVERLAP) + chunk.toString("latin1").replaceAll("\0", "");
      // A copy, since a slice would keep its whole chunk in memory.
      for (const one of checkpointsIn(text)) found.add(Buffer.from(one).toString());
    }
  } catch (error) {
    throw new UsageError(`${path} cannot be read: ${messageOf(error)}`);
  }
  if (found.size === 0)
    throw new UsageError(`${path} has no checkpoint in it. The auth server logs them at the level info.`);
  return [...found];
}

function describe(
  { ok, events, checkpoints, logged, prunedBefore, findings }: VerificationReport,
  since?: number,
): string {
  const day = (iso: string): string => iso.slice(0, 10);
  if (ok) {
    return [
      `The audit log is intact: ${count(events, "event")} under ${count(checkpoints, "signed checkpoint")}${
        since ? `, from ${day(new Date(since / 1000).toISOString())} on` : ""
      }.`,
      ...(prunedBefore ? [`Retention has dropped what was recorded before ${day(prunedBefore)}.`] : []),
      logged > 0
        ? `It agrees with ${count(logged, "checkpoint")} from the log.`
        : "To also check that it was not truncated while no replica was running, give the auth server's log with --checkpoints.",
    ].join("\n");
  }
  const lines = findings
    .slice(0, FINDINGS_SHOWN)
    .map(({ recordedAt, message }) => `  ${recordedAt}  ${printable(message)}`);
  const more = findings.length - lines.length;
  return [
    "The audit log has been tampered with. Findings, earliest first:",
    ...lines,
    ...(more > 0 ? [`  and ${more} more`] : []),
  ].join("\n");
}
