import { type CelEnv, type CelValue, celEnv, celError, isCelError, isCelList, isCelMap } from "@bufbuild/cel";
import { strings } from "@bufbuild/cel/ext";
import { CONVERSIONS } from "./conversions.ts";
import { charge } from "./cost-budget.ts";
import { elementOf, KEY_TESTS } from "./lookup.ts";
import { testPattern } from "./regex.ts";
import { STRING_FUNCTIONS } from "./strings.ts";
import { durationOfText, TIME_FUNCTIONS, timestampOfText } from "./time.ts";
import { kindOf, mismatchIn } from "./type-mismatch.ts";

/** Wraps a comprehension's range, to charge for the size of its body once per element. */
export const ITERATE = "@iterate";
/** `== null` and `!= null`, which are allowed on a value of any type. */
export const NULL_TEST = "@null";

/** Wraps the operand of `has()`, to fail if it is not a map. A server may parse a string argument as an object. */
export const AS_MAP = "@map";
/** `a[b]`, where `b` is not a text or an integer in the source. */
export const INDEX = "@index";

type Operation = (id: number, target: CelValue | undefined, args: CelValue[]) => unknown;

// `format` is left out: the caller can choose its precision, so its cost is unbounded.
const LIBRARY_STRINGS = strings.filter(({ name }) => name !== "format");
// Of two overloads with one signature, the later is used.
const STANDARD = celEnv({
  funcs: [...LIBRARY_STRINGS, ...STRING_FUNCTIONS, ...TIME_FUNCTIONS, ...CONVERSIONS, ...KEY_TESTS],
});
const FAILURE_UNITS = 20;
/** JavaScript would also take "" for 0, and make NaN of "9_000". */
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const LITERALS = new Map([
  ["duration", { parse: durationOfText, example: '"1h30m"' }],
  ["timestamp", { parse: timestampOfText, example: '"2026-03-02T10:00:00Z"' }],
]);
const ARITHMETIC = ["_+_", "_-_", "_*_", "_/_", "_%_"];
/** These run as a native search or comparison. Other functions are charged as if they read a character at a time. */
const FAST_ON_STRINGS = [
  "_==_",
  "_!=_",
  "_<_",
  "_<=_",
  "_>_",
  "_>=_",
  "@in",
  "contains",
  "startsWith",
  "endsWith",
  "matches",
  "size",
  "type",
];

/** Charges for traversing a value, and returns the total length of the strings in it. */
function chargeForValue(value: CelValue | undefined, perCharacter: number): number {
  const isText = typeof value === "string" || value instanceof Uint8Array;
  charge(isText ? 1 + value.length * perCharacter : 1);
  if (isText) return value.length;
  let length = 0;
  if (isCelList(value)) for (const item of value) length += chargeForValue(item, perCharacter);
  if (isCelMap(value))
    for (const [key, item] of value) length += chargeForValue(key, perCharacter) + chargeForValue(item, perCharacter);
  return length;
}

function chargeFor(name: string, operands: (CelValue | undefined)[]): void {
  const [first, second, third] = operands;
  // These read no element. But a list concatenation nests one level deeper per term, which makes later reads slower.
  if ((isCelList(first) || isCelMap(first)) && ["size", "type", "_+_"].includes(name)) {
    charge(name === "_+_" ? 4 + first.size / 8 : 2);
    return;
  }
  const perCharacter = FAST_ON_STRINGS.includes(name) ? 1 / 200 : 1 / 4;
  const [one = 0, two = 0] = operands.map((operand) =>
    name === "@in" && isCelMap(operand) ? 0 : chargeForValue(operand, perCharacter),
  );
  if (["contains", "indexOf", "lastIndexOf", "split", "replace"].includes(name)) charge((one * two) / 1000);
  if (name === "replace") charge(((one + 1) / Math.max(1, two)) * (String(third).length / 20));
  if (name === "join" && isCelList(first)) charge((first.size * two) / 50);
  // The time zone is looked up on every call.
  if (name.startsWith("get")) charge(typeof second === "string" ? 400 : 20);
  if (["timestamp", "duration", "int", "uint"].includes(name)) charge(20 + one);
}

function operationOf(name: string): Operation | undefined {
  if (name === NULL_TEST) return (_id, _target, [value]) => value === null;
  if (name === AS_MAP)
    return (id, _target, [value]) =>
      value === null || isCelMap(value) ? value : celError(`has() looks into a ${kindOf(value)}`, id);
  if (name === INDEX) return (id, _target, [container, key]) => elementOf(id, container, key);
  if (name === ITERATE)
    return (_id, _target, [range, bodySize]) => {
      if (isCelList(range) || isCelMap(range)) charge(range.size * Number(bodySize));
      return range;
    };
  const standard = STANDARD.funcs.find(name);
  if (!standard) return undefined;
  return (id, target, args) => {
    chargeFor(name, target === undefined ? args : [target, ...args]);
    const [left, right] = args;
    if (name === "matches" && typeof target === "string") return testPattern(String(left), target);
    if (["double", "int", "uint"].includes(name) && typeof left === "string" && !DECIMAL.test(left))
      return celError("a text is not a plain number", id);
    // Every JSON number is a double, and people write `args.count * 2`.
    const isMixed =
      ARITHMETIC.includes(name) &&
      args.some((one) => typeof one === "number") &&
      args.every((one) => typeof one === "number" || typeof one === "bigint");
    const result =
      isMixed && name === "_%_"
        ? Number(left) % Number(right)
        : standard.call(id, target, isMixed ? args.map(Number) : args);
    const problem = Number.isNaN(result) ? "a sum has no value" : mismatchIn(name, args, result);
    return problem ? celError(problem, id) : result;
  };
}

/**
 * Returns why a call of this shape can never succeed. In `args`, a constant is its value and any other is undefined.
 */
export function callProblem(name: string, hasTarget: boolean, args: unknown[]): string | undefined {
  const group = STANDARD.funcs.find(name);
  if (!group) return `there is no function ${name}`;
  if (![...group].some((one) => (one.target !== undefined) === hasTarget && one.arguments.length === args.length))
    return `${name} cannot be called as ${hasTarget ? "x." : ""}${name}(${args.map(() => "y").join(", ")})`;
  const [text] = args;
  const literal = LITERALS.get(name);
  try {
    if (typeof text === "string") literal?.parse(text);
    return undefined;
  } catch {
    return `${JSON.stringify(text)} is not a ${name}, such as ${literal?.example}`;
  }
}

/** The standard functions and the strings extension. Each one is charged to the cost budget before it runs. */
export const ENVIRONMENT = {
  namespace: STANDARD.namespace,
  registry: STANDARD.registry,
  funcs: {
    find: (name: string) => {
      const operation = operationOf(name);
      const call: Operation = (id, target, args) => {
        const result = operation?.(id, target, args);
        if (result === undefined || isCelError(result)) charge(FAILURE_UNITS);
        return result;
      };
      return operation && { name, call };
    },
  },
} as unknown as CelEnv;
