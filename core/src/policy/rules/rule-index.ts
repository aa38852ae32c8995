import type { CompiledRule, CompiledTool } from "../compiled.ts";
import type { Condition } from "../conditions/contract.ts";
import { compilePattern, type Matcher } from "../pattern.ts";

export interface Rule extends CompiledRule {
  condition?: Condition;
  /** Why its policy cannot be compiled. It then refuses every call that it selects. */
  fault?: string;
}

const ORDER: Rule["action"][] = ["Deny", "RequireScopes", "Limit", "RequireApproval"];
const MAX_CACHED_TOOLS = 4096;
const MAX_CACHED_NAME_LENGTH = 256;

/** Which rules select a tool. */
export class RuleIndex {
  readonly #rules: { rule: Rule; matchers?: Matcher[] }[];
  readonly #tools: ReadonlyMap<string, CompiledTool>;
  readonly #byTool = new Map<string, readonly Rule[]>();

  constructor(rules: Rule[], tools: ReadonlyMap<string, CompiledTool>) {
    const rankOf = ({ action, fault }: Rule): number => (fault ? -1 : ORDER.indexOf(action));
    this.#rules = rules
      .toSorted((a, b) => rankOf(a) - rankOf(b))
      .map((rule) => ({ rule, matchers: rule.tools?.map(compilePattern) }));
    this.#tools = tools;
  }

  /** In the order in which they apply. */
  forTool(tool: string): readonly Rule[] {
    const known = this.#byTool.get(tool);
    if (known) return known;
    const { risk, category } = this.#tools.get(tool) ?? {};
    const isIn = (wanted: string[] | undefined, fact: string | undefined): boolean =>
      !wanted || (fact !== undefined && wanted.includes(fact));
    const rules = this.#rules
      .filter(
        ({ rule, matchers }) =>
          isIn(rule.risk, risk) &&
          isIn(rule.category, category) &&
          (matchers?.some((matches) => matches(tool)) ?? true),
      )
      .map(({ rule }) => rule);
    if (this.#byTool.size >= MAX_CACHED_TOOLS) this.#byTool.clear();
    if (tool.length <= MAX_CACHED_NAME_LENGTH) this.#byTool.set(tool, rules);
    return rules;
  }
}
