import { type CelEnv, type CelValue, celEnv, celError, isCelError, isCelList, isCelMap } from "@bufbuild/cel";
import { strings } from "@bufbuild/cel/ext";
import { CONVERSIONS } from "./conversions.ts";
import { charge } from "./cost-budget.ts";
import { elementOf, KEY_TESTS } from "./lookup.ts";
import { testPattern } from "./regex.ts";
import { STRING_FUNCTIONS } from "./strings.ts";
import { durationOfText, TIME_FUNCTIONS, timestampOfText } from "./time.ts";
import { kindOf, mismatchIn } from "./type-mismatch.ts";

/** Put around a comprehension's range, with the size of its body. */
export const ITERATE = "@iterate";
/** `== null` and `!= null`, which may be asked of a value of any type. */
export const AGAINST_NULL = "@null";

/** Put around what `has()` looks into. A server may well parse an object that it is given as text. */
export const AS_MAP = "@map";
/** `a[b]`, where `b` is not a text or an integer in the source. */
export const INDEX = "@index";

type Operation = (id: number, target: CelValue | undefined, args: CelValue[]) => unknown;

// `format` is left out: a precision of its own choosing has no bound.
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
/** These are a native search or comparison. Any other is taken to go through its text a character at a time. */
const QUICK_ON_TEXT = [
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

/** Charges for going through all of a value, and returns the length of the text in it. */
function weigh(value: CelValue | undefined, perCharacter: number): number {
  const isText = typeof value === "string" || value instanceof Uint8Array;
  charge(isText ? 1 + value.length * perCharacter : 1);
  if (isText) return value.length;
  let length = 0;
  if (isCelList(value)) for (const item of value) length += weigh(item, perCharacter);
  if (isCelMap(value)) for (const [key, item] of value) length += weigh(key, perCharacter) + weigh(item, perCharacter);
  return length;
}

function chargeFor(name: string, operands: (CelValue | undefined)[]): void {
  const [first, second, third] = operands;
  // These look at no element. A sum of lists is as deep as its terms are many, which is how it is then read.
  if ((isCelList(first) || isCelMap(first)) && ["size", "type", "_+_"].includes(name)) {
    charge(name === "_+_" ? 4 + first.size / 8 : 2);
    return;
  }
  const perCharacter = QUICK_ON_TEXT.includes(name) ? 1 / 200 : 1 / 4;
  const [one = 0, two = 0] = operands.map((operand) =>
    name === "@in" && isCelMap(operand) ? 0 : weigh(operand, perCharacter),
  );
  if (["contains", "indexOf", "lastIndexOf", "split", "replace"].includes(name)) charge((one * two) / 1000);
  if (name === "replace") charge(((one + 1) / Math.max(1, two)) * (String(third).length / 20));
  if (name === "join" && isCelList(first)) charge((first.size * two) / 50);
  // A time zone is looked up anew each time.
  if (name.startsWith("get")) charge(typeof second === "string" ? 400 : 20);
  if (["timestamp", "duration", "int", "uint"].includes(name)) charge(20 + one);
}

function operationOf(name: string): Operation | undefined {
  if (name === AGAINST_NULL) return (_id, _target, [value]) => value === null;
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
    const fault = Number.isNaN(result) ? "a sum has no value" : mismatchIn(name, args, result);
    return fault ? celError(fault, id) : result;
  };
}

/** Why no call of this shape can work. A constant is given as its value, and any other argument as undefined. */
export function faultOfCall(name: string, hasTarget: boolean, args: unknown[]): string | undefined {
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

/** The standard functions and the strings extension, each of which pays before it works. */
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
