import { type CelInput, isCelError, plan } from "@bufbuild/cel";
import { timestampFromDate } from "@bufbuild/protobuf/wkt";
import { messageOf } from "../../base/errors.ts";
import { celValueOf } from "./arguments.ts";
import { type Condition, type ConditionCompiler, type ConditionInput, newCostBudget } from "./contract.ts";
import { charge, withCostBudget } from "./cost-budget.ts";
import { ENVIRONMENT } from "./functions.ts";
import { prepare } from "./syntax.ts";

const MAX_CACHED = 4096;
/** A cache: a policy change leaves most conditions unchanged, and a long one is slow to parse. */
const compiled = new Map<string, Condition>();

const LOOP = /\b(all|exists|exists_one|map|filter)\s*\(/;
let isWarm = false;

export const compileCondition: ConditionCompiler = (source, kind) => {
  const key = `${kind} ${source}`;
  if (!isWarm && LOOP.test(source)) warmUp();
  const condition = compiled.get(key) ?? compile(source, kind);
  if (compiled.size >= MAX_CACHED) compiled.clear();
  compiled.set(key, condition);
  return condition;
};

/** The evaluator is several times slower until V8 has compiled it, so run it here before a request does. */
function warmUp(): void {
  isWarm = true;
  const caller = { subject: "", username: "", groups: [], clientId: "", scopes: [], actor: "" };
  const loops = compile("args.a.exists(x, args.a.exists(y, x + y < 0))", "rule");
  for (const length of [40, 100]) loops({ caller, params: {}, args: { a: Array(length).fill(1) } }, newCostBudget());
}

const compile: ConditionCompiler = (source, kind) => {
  const evaluate = plan(ENVIRONMENT, prepare(source, kind));
  return (input, budget) =>
    withCostBudget(budget, () => {
      try {
        charge(5 + source.length / 8);
        const result = evaluate(bindingsOf(input));
        // `||` and `&&` can swallow an error, so check again that the budget is not exceeded.
        charge(0);
        if (isCelError(result)) throw result;
        return typeof result === "boolean" ? result : { failure: "it is neither true nor false" };
      } catch (error) {
        return { failure: (isCelError(error) ? error.message : messageOf(error)).slice(0, 200) };
      }
    });
};

function bindingsOf({ caller, params, tool = "", args = {}, now }: ConditionInput): Record<string, CelInput> {
  return {
    caller: celValueOf(caller),
    params: celValueOf(params),
    tool,
    get args(): CelInput {
      if (typeof args !== "object" || Array.isArray(args)) throw new Error("the arguments are not an object");
      return celValueOf(args);
    },
    now: now ? timestampFromDate(now) : null,
  };
}
