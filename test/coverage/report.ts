// Prints line coverage by package. Vitest counts what runs in its workers. This adds what the bundled command ran in child processes.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Profiler } from "node:inspector";
import { SourceMap } from "node:module";
import { join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = join(import.meta.dirname, "../..");
const BUNDLE = join(ROOT, "cli/dist");
const COVERAGE = join(ROOT, "coverage");

const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

function* scriptsRunByChildren(): Generator<Profiler.ScriptCoverage> {
  const folder = join(COVERAGE, "children");
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    try {
      yield* readJson(join(folder, name)).result;
    } catch {
      console.error(`${name} is left out: its process was killed while writing it.`);
    }
  }
}

/** For each file of the bundle, a 1 for each character that some process ran. */
function executedCharacters(): Map<string, Uint8Array> {
  const byFile = new Map<string, Uint8Array>();
  for (const { url, functions } of scriptsRunByChildren()) {
    if (!url.startsWith("file:") || !fileURLToPath(url).startsWith(BUNDLE)) continue;
    const file = fileURLToPath(url);
    const all = byFile.get(file) ?? new Uint8Array(readFileSync(file, "utf8").length);
    byFile.set(file, all);
    // V8 lists a range before the ranges inside it, which override it.
    const own = new Uint8Array(all.length);
    for (const { startOffset, endOffset, count } of functions.flatMap(({ ranges }) => ranges))
      own.fill(Math.sign(count), startOffset, endOffset);
    for (let at = 0; at < all.length; at++) all[at] |= own[at];
  }
  return byFile;
}

/** Each is `path:line` of a source file. */
function linesRunByChildren(): Set<string> {
  const lines = new Set<string>();
  for (const [file, isExecuted] of executedCharacters()) {
    const map = new SourceMap(readJson(`${file}.map`));
    let lineStart = 0;
    for (const [line, text] of readFileSync(file, "utf8").split("\n").entries()) {
      for (const { index } of text.matchAll(/[\w$]+/g)) {
        if (!isExecuted[lineStart + index]) continue;
        const { originalSource, originalLine } = map.findEntry(line, index);
        if (originalSource && !originalSource.includes("node_modules"))
          lines.add(`${resolve(BUNDLE, originalSource)}:${originalLine + 1}`);
      }
      lineStart += text.length + 1;
    }
  }
  return lines;
}

const runByChildren = linesRunByChildren();
const packages: Record<string, { lines: number; covered: number }> = {};
const uncoveredByFile: string[] = [];
for (const [file, { statementMap, s: counts }] of Object.entries(
  readJson(join(COVERAGE, "workers/coverage-final.json")),
)) {
  const statements = Object.keys(statementMap).map((id) => ({ line: statementMap[id].start.line, count: counts[id] }));
  const lines = Map.groupBy(statements, ({ line }) => line);
  const uncovered = [...lines.keys()].filter(
    (line) => lines.get(line).every(({ count }) => count === 0) && !runByChildren.has(`${file}:${line}`),
  );
  const path = relative(ROOT, file);
  const [name] = path.split("/");
  packages[name] ??= { lines: 0, covered: 0 };
  packages[name].lines += lines.size;
  packages[name].covered += lines.size - uncovered.length;
  if (uncovered.length > 0) uncoveredByFile.push(`${path}: ${uncovered.sort((a, b) => a - b).join(" ")}\n`);
}
for (const totals of Object.values(packages))
  Object.assign(totals, { percent: Math.floor((1000 * totals.covered) / totals.lines) / 10 });
console.table(packages);
writeFileSync(join(COVERAGE, "uncovered.txt"), uncoveredByFile.sort().join(""));
console.log("The lines that no test ran are in coverage/uncovered.txt.");
