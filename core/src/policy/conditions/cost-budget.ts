import type { CostBudget } from "./contract.ts";

let current: CostBudget = { left: 0 };

/** The library passes no context to a function, and an evaluation never waits, so the budget in use is kept here. */
export function metered<T>(budget: CostBudget, evaluate: () => T): T {
  const { stackTraceLimit } = Error;
  current = budget;
  // The library's failures are Errors, and a loop can make thousands.
  Error.stackTraceLimit = 0;
  try {
    return evaluate();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** To be called before the work. Once the budget is spent, every later charge throws too. */
export function charge(units: number): void {
  current.left -= Number.isNaN(units) ? Infinity : Math.max(0, units);
  if (current.left < 0) throw new Error("it costs more than the limit");
}

export function unitsLeft(): number {
  return current.left;
}
