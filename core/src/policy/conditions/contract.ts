/** What a condition can see. A grant's sees `caller` and `params` alone. */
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

/** What all the conditions of one request may cost together. A unit is about a third of a microsecond. */
export interface CostBudget {
  left: number;
}

export function newCostBudget(): CostBudget {
  return { left: 40_000 };
}

/** True, false, or why neither could be worked out. */
export type Condition = (facts: ConditionInput, budget: CostBudget) => boolean | { failure: string };

export type ConditionKind = "rule" | "grant";

/** It throws a BadCondition. The one in `@scopeward/core/cel` is large, so a sidecar loads it only for a policy that has a use for it. */
export type ConditionCompiler = (source: string, kind: ConditionKind) => Condition;

export class BadCondition extends Error {
  constructor(source: string, offset: number, mistake: string) {
    const lines = source.slice(0, offset).split("\n");
    super(`at line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}: ${mistake}`);
  }
}
