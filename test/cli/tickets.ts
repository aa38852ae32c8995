import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../harness/process.ts";
import { scratchFolder, untilTestEnds } from "../harness/scratch.ts";

export const TICKETS_FILE = join(ROOT, "test/guardrails/tickets.yaml");
export const TICKETS = readFileSync(TICKETS_FILE, "utf8");
export const DAY = "2026-03-02T10:00:00Z";
export const NIGHT = "2026-03-02T22:00:00Z";

/** The example, with each text replaced by the one after it. */
export function edited(...edits: string[]): string {
  let text = TICKETS;
  for (let at = 0; at < edits.length; at += 2) {
    if (!text.includes(edits[at])) throw new Error(`The example has no ${edits[at]}`);
    text = text.replace(edits[at], () => edits[at + 1]);
  }
  return text;
}

export function fileWith(...documents: (string | object)[]): string {
  const path = join(scratchFolder(untilTestEnds()), "a.yaml");
  writeFileSync(
    path,
    documents.map((one) => (typeof one === "string" ? one : `${JSON.stringify(one)}\n`)).join("---\n"),
  );
  return path;
}
