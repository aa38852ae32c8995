import { createContext, Script } from "node:vm";
import { RE2JS } from "@bufbuild/re2";
import { charge, unitsLeft } from "./meter.ts";

const MAX_INSTRUCTIONS = 2000;
const MAX_COMPILED = 2000;
/** A search that costs no more than this at its worst is simply run. */
const SURELY_CHEAP_UNITS = 5000;
const UNITS_PER_MS = 2500;

const compiled = new Map<string, RE2JS>();
let stopwatch: { script: Script; context: { search?: () => boolean } } | undefined;

const instructionsOf = (expression: RE2JS): number => expression.re2().prog.numInst();

/** It throws for a pattern that RE2 does not take, or that is too large. */
export function compileRegExp(pattern: string): RE2JS {
  const known = compiled.get(pattern);
  if (known) return known;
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
 * RE2 takes linear time, but its worst case is a hundred times its usual one. Charging for the worst would refuse a few
 * kilobytes of ordinary text, so a long search is timed instead.
 */
export function testPattern(pattern: string, text: string): boolean {
  const expression = compileRegExp(pattern);
  const worst = 10 + (text.length * instructionsOf(expression)) / 2;
  if (worst <= SURELY_CHEAP_UNITS) {
    charge(worst / 4);
    return expression.test(text);
  }
  charge(500);
  stopwatch ??= { script: new Script("search()"), context: createContext() };
  const [{ script, context }, start] = [stopwatch, performance.now()];
  context.search = () => expression.test(text);
  let isFound: boolean | undefined;
  try {
    isFound = script.runInContext(context, { timeout: Math.ceil(unitsLeft() / UNITS_PER_MS) + 1 });
  } catch {
    // It was stopped anywhere, so its caches cannot be trusted.
    compiled.delete(pattern);
  }
  context.search = undefined;
  charge(isFound === undefined ? unitsLeft() + 1 : Math.min(unitsLeft(), (performance.now() - start) * UNITS_PER_MS));
  return isFound === true;
}
