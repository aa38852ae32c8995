import { type CelInput, isCelError, plan } from "@bufbuild/cel";
import { timestampFromDate } from "@bufbuild/protobuf/wkt";
import { messageOf } from "../process/logging.ts";
import { celValueOf } from "./arguments.ts";
import type { Condition, ConditionCompiler, Facts } from "./contract.ts";
import { ENVIRONMENT } from "./functions.ts";
import { charge, metered } from "./meter.ts";
import { prepare } from "./syntax.ts";

const MAX_KEPT = 4096;
/** A change of policy leaves most of its conditions as they were, and a long one takes a while to parse. */
const compiled = new Map<string, Condition>();

export const compileCondition: ConditionCompiler = (source, kind) => {
  const key = `${kind} ${source}`;
  const condition = compiled.get(key) ?? compile(source, kind);
  if (compiled.size >= MAX_KEPT) compiled.clear();
  compiled.set(key, condition);
  return condition;
};

const compile: ConditionCompiler = (source, kind) => {
  const evaluate = plan(ENVIRONMENT, prepare(source, kind));
  return (facts, budget) =>
    metered(budget, () => {
      try {
        charge(5 + source.length / 8);
        const result = evaluate(bindingsOf(facts));
        // `||` and `&&` can drop a failure, but not this one.
        charge(0);
        if (isCelError(result)) throw result;
        return typeof result === "boolean" ? result : { failure: "it is neither true nor false" };
      } catch (error) {
        return { failure: (isCelError(error) ? error.message : messageOf(error)).slice(0, 200) };
      }
    });
};

function bindingsOf({ caller, params, tool = "", args = {}, now }: Facts): Record<string, CelInput> {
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
