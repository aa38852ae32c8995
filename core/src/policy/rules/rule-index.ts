import type { CompiledRule, CompiledTool } from "../compiled.ts";
import type { Condition } from "../conditions/contract.ts";
import { compilePattern, type Matcher } from "../pattern.ts";

export interface Rule extends CompiledRule {
  condition?: Condition;
  /** Set if the rule's policy does not compile. The rule then denies every call that it selects. */
  compileError?: string;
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
    const rankOf = ({ action, compileError }: Rule): number => (compileError ? -1 : ORDER.indexOf(action));
    this.#rules = rules
      .toSorted((a, b) => rankOf(a) - rankOf(b))
      .map((rule) => ({ rule, matchers: rule.tools?.map(compilePattern) }));
    this.#tools = tools;
  }

  /** The rules that select the tool, in the order in which they apply. */
  forTool(tool: string): readonly Rule[] {
    const known = this.#byTool.get(tool);
    if (known) return known;
    const { risk, category } = this.#tools.get(tool) ?? {};
    const isIn = (wanted: string[] | undefined, value: string | undefined): boolean =>
      !wanted || (value !== undefined && wanted.includes(value));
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
