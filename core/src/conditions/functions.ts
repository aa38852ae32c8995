import { type CelEnv, type CelValue, celEnv, celError, isCelError, isCelList, isCelMap } from "@bufbuild/cel";
import { strings } from "@bufbuild/cel/ext";
import { charge } from "./meter.ts";
import { kindOf, mismatchIn } from "./mismatch.ts";
import { testPattern } from "./patterns.ts";

/** Put around a comprehension's range, with the size of its body. */
export const ITERATE = "@iterate";
/** `== null` and `!= null`, which may be asked of a value of any type. */
export const AGAINST_NULL = "@null";

/** Put around what `has()` looks into. A server may well parse an object that it is given as text. */
export const AS_MAP = "@map";

type Operation = (id: number, target: CelValue | undefined, args: CelValue[]) => unknown;

// `format` is left out: a precision of its own choosing has no bound.
const STANDARD = celEnv({ funcs: strings.filter(({ name }) => name !== "format") });
const FAILURE_UNITS = 20;
const IS_UTC = [0, 6].every((month) => new Date(2026, month).getTimezoneOffset() === 0);
/** JavaScript would also take "" for 0, and make NaN of "9_000". */
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const EXAMPLES: Record<string, string> = { duration: '"1h30m"', timestamp: '"2026-03-02T10:00:00Z"' };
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
  const [first, second, third, fourth] = operands;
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
  // The library's own, which takes a count, copies the text for each replacement.
  if (name === "replace")
    charge(
      ((one + 1) / Math.max(1, two)) * (String(third).length / 20) * (fourth === undefined ? 1 : one) +
        (fourth === undefined ? 0 : (one * one) / 2000),
    );
  if (name === "join" && isCelList(first)) charge((first.size * two) / 50);
  // A time zone is looked up anew each time.
  if (name.startsWith("get")) charge(typeof second === "string" ? 400 : 20);
  if (["timestamp", "duration", "int", "uint"].includes(name)) charge(20 + one);
}

/** As CEL counts: a surrogate pair is one. The library would make an array of them. */
function charactersIn(text: string): bigint {
  let count = text.length;
  for (let at = text.search(/[\uD800-\uDBFF]/); at >= 0 && at < text.length; at++) {
    if ((text.codePointAt(at) ?? 0) > 0xffff) count--;
  }
  return BigInt(count);
}

/** The library goes by way of local time, in which one hour of a year does not exist. */
function inUtc<T>(work: () => T): T {
  if (IS_UTC) return work();
  const { TZ } = process.env;
  process.env.TZ = "UTC";
  try {
    return work();
  } finally {
    if (TZ === undefined) delete process.env.TZ;
    else process.env.TZ = TZ;
  }
}

function operationOf(name: string): Operation | undefined {
  if (name === AGAINST_NULL) return (_id, _target, [value]) => value === null;
  if (name === AS_MAP)
    return (id, _target, [value]) =>
      value === null || isCelMap(value) ? value : celError(`has() looks into a ${kindOf(value)}`, id);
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
    if (
      name === "replace" &&
      typeof target === "string" &&
      args.length === 2 &&
      typeof left === "string" &&
      typeof right === "string"
    )
      return target.replaceAll(left, () => right);
    const operand = target ?? left;
    if (name === "size" && typeof operand === "string") return charactersIn(operand);
    if (["double", "int", "uint"].includes(name) && typeof left === "string" && !DECIMAL.test(left))
      return celError("a text is not a plain number", id);
    if (name.startsWith("get")) return inUtc(() => standard.call(id, target, args));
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
  const result =
    ["duration", "timestamp"].includes(name) && typeof text === "string" && group.call(0, undefined, [text]);
  return isCelError(result) ? `${JSON.stringify(text)} is not a ${name}, such as ${EXAMPLES[name]}` : undefined;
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
