/** The variables of a CEL condition. The condition of a grant sees only `caller` and `params`. */
export interface ConditionInput {
  caller: {
    subject: string;
    username: string;
    groups: readonly string[];
    clientId: string;
    scopes: readonly string[];
    actor: string;
  };
  params: Record<string, string>;
  tool?: string;
  args?: unknown;
  now?: Date;
}

/** The cost limit shared by all conditions of one request. A unit is about a third of a microsecond. */
export interface CostBudget {
  left: number;
}

export function newCostBudget(): CostBudget {
  return { left: 40_000 };
}

/** Returns true, false, or the reason why the evaluation failed. */
export type Condition = (facts: ConditionInput, budget: CostBudget) => boolean | { failure: string };

export type ConditionKind = "rule" | "grant";

/**
 * Throws BadCondition for an invalid source. The implementation in `@scopeward/core/cel` is large, so a sidecar loads
 * it only if its policy has conditions.
 */
export type ConditionCompiler = (source: string, kind: ConditionKind) => Condition;

export class BadCondition extends Error {
  constructor(source: string, offset: number, problem: string) {
    const lines = source.slice(0, offset).split("\n");
    super(`at line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}: ${problem}`);
  }
}
