import type { CostBudget } from "./contract.ts";

let current: CostBudget = { left: 0 };

/**
 * Runs an evaluation against a cost budget. The budget is kept in a module variable, because the library passes no
 * context to functions. That is safe because evaluation is synchronous.
 */
export function withCostBudget<T>(budget: CostBudget, evaluate: () => T): T {
  const { stackTraceLimit } = Error;
  current = budget;
  // Skip stack traces: the library reports failures as Errors, and a loop can create thousands.
  Error.stackTraceLimit = 0;
  try {
    return evaluate();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Call this before doing the work. Once the budget is exceeded, every later charge throws too. */
export function charge(units: number): void {
  current.left -= Number.isNaN(units) ? Infinity : Math.max(0, units);
  if (current.left < 0) throw new Error("it costs more than the limit");
}

export function unitsLeft(): number {
  return current.left;
}
