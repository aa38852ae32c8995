import { createContext, Script } from "node:vm";
import { RE2JS } from "@bufbuild/re2";
import { charge, unitsLeft } from "./cost-budget.ts";

const MAX_INSTRUCTIONS = 2000;
/** To ignore case, RE2 goes through a range one character at a time. */
const MAX_CASE_FOLDED = 4096;
const MAX_COMPILED = 2000;
/** A search whose worst case costs no more than this runs without a timeout. */
const MAX_UNTIMED_UNITS = 5000;
const UNITS_PER_MS = 2500;
const MAX_TRIES = 3;

const compiled = new Map<string, RE2JS>();
let timeoutRunner: { script: Script; context: { search?: () => boolean } } | undefined;

const instructionsOf = (expression: RE2JS): number => expression.re2().prog.numInst();

/** The processor time of this thread, in milliseconds. */
function cpuTimeMs(): number {
  const { user, system } = process.threadCpuUsage();
  return (user + system) / 1000;
}

function countCaseFolded(pattern: string): number {
  if (!/\(\?[a-zA-Z]*i/.test(pattern)) return 0;
  const codeOf = (end = ""): number =>
    end.startsWith("\\x{") ? Number.parseInt(end.slice(3), 16) : ([...end].at(-1)?.codePointAt(0) ?? 0);
  return pattern
    .matchAll(/(?<=(\\x\{\p{AHex}+\}|.))-(?=(\\x\{\p{AHex}+\}|\\?.))/gsu)
    .reduce((sum, [, from, to]) => sum + (codeOf(to) > 0xff ? Math.abs(codeOf(to) - codeOf(from)) : 0), 0);
}

/** Until V8 has compiled the engine, matching an ordinary string takes longer than a call's budget allows. */
function warmUp(): void {
  const text = "select one, two from three where four = 5; ".repeat(200);
  for (const pattern of ["(?i)\\b(drop|delete)\\b", "(a|b)[x-z]+\\d"]) RE2JS.compile(pattern).test(text);
}

/** Throws if RE2 rejects the pattern, or if the pattern is too large. */
export function compileRegExp(pattern: string): RE2JS {
  const known = compiled.get(pattern);
  if (known) return known;
  if (!timeoutRunner) warmUp();
  timeoutRunner ??= { script: new Script("search()"), context: createContext() };
  if (countCaseFolded(pattern) > MAX_CASE_FOLDED)
    throw new Error(
      `with (?i) its ranges may have ${MAX_CASE_FOLDED} characters in all. Use a class, such as \\p{Han}`,
    );
  // Compiling one that is far too large would itself take long.
  const repeats = pattern.matchAll(/(?<!\\x)\{(?:\d+,)?(\d+),?\}/g).reduce((sum, [, count]) => sum + Number(count), 0);
  const expression = pattern.length + repeats <= MAX_INSTRUCTIONS ? RE2JS.compile(pattern) : undefined;
  if (!expression || instructionsOf(expression) > MAX_INSTRUCTIONS)
    throw new Error(`it is larger than the limit of ${MAX_INSTRUCTIONS} steps`);
  if (compiled.size >= MAX_COMPILED) compiled.clear();
  compiled.set(pattern, expression);
  return expression;
}

/**
 * RE2 runs in linear time, which prevents ReDoS, but its worst case is a hundred times slower than its usual one.
 * Charging for the worst case would reject a few kilobytes of ordinary text, so a long search is timed instead.
 */
export function testPattern(pattern: string, text: string): boolean {
  const expression = compileRegExp(pattern);
  const worst = 10 + (text.length * instructionsOf(expression)) / 2;
  if (worst <= MAX_UNTIMED_UNITS) {
    charge(worst / 4);
    return expression.test(text);
  }
  charge(500);
  const start = cpuTimeMs();
  const allowedMs = unitsLeft() / UNITS_PER_MS;
  let isFound: boolean | undefined;
  let spentMs = 0;
  // The timeout is in wall-clock time, so retry a search that got little CPU time.
  for (let tries = 0; isFound === undefined && tries < MAX_TRIES && spentMs < allowedMs / 2; tries++) {
    isFound = searchWithTimeout(pattern, text, allowedMs);
    spentMs = cpuTimeMs() - start;
  }
  charge(isFound === undefined ? unitsLeft() + 1 : Math.min(unitsLeft(), spentMs * UNITS_PER_MS));
  return isFound === true;
}

/** Undefined if the time ran out. */
function searchWithTimeout(pattern: string, text: string, allowedMs: number): boolean | undefined {
  const expression = compileRegExp(pattern);
  const { script, context } = timeoutRunner as NonNullable<typeof timeoutRunner>;
  context.search = () => expression.test(text);
  try {
    return script.runInContext(context, { timeout: Math.ceil(allowedMs) + 1 });
  } catch {
    // The search was interrupted at an arbitrary point, so the expression's caches may be inconsistent.
    compiled.delete(pattern);
    return undefined;
  } finally {
    context.search = undefined;
  }
}
