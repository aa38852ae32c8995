import {
  type CelEnv,
  type CelValue,
  celEnv,
  celError,
  celType,
  isCelError,
  isCelList,
  isCelMap,
  isCelUint,
} from "@bufbuild/cel";
import { strings } from "@bufbuild/cel/ext";
import { charge } from "./meter.ts";
import { testPattern } from "./patterns.ts";

/** Put around a comprehension's range, with the size of its body. */
export const ITERATE = "@iterate";
/** `== null` and `!= null`, which may be asked of a value of any type. */
export const AGAINST_NULL = "@null";

type Operation = (id: number, target: CelValue | undefined, args: CelValue[]) => unknown;

// `format` is left out: a precision of its own choosing has no bound.
const STANDARD = celEnv({ funcs: strings.filter(({ name }) => name !== "format") });
const FAILURE_UNITS = 20;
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
  "type",
];

function kindOf(value: CelValue | undefined): string {
  return typeof value === "number" || typeof value === "bigint" || isCelUint(value)
    ? "number"
    : celType(value ?? null).name.replace(/\(.*/, "");
}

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

/** In CEL `"500" == 500` is false, but many servers would take the one for the other. So here it is a failure. */
function mismatch(name: string, [left, right]: CelValue[]): string | undefined {
  let others: CelValue[] = [];
  if (name === "_==_" || name === "_!=_") others = [right ?? null];
  if (name === "@in" && isCelList(right)) others = [...right];
  const kind = others.length > 0 ? kindOf(left) : "";
  return others.length === 0 || others.some((other) => kindOf(other) === kind)
    ? undefined
    : `a ${kind} is compared with a ${kindOf(others[0])}`;
}

function operationOf(name: string): Operation | undefined {
  if (name === AGAINST_NULL) return (_id, _target, [value]) => value === null;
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
    const fault = mismatch(name, args);
    if (fault) return celError(fault, id);
    // Every JSON number is a double, and people write `args.count * 2`.
    const isMixed =
      ARITHMETIC.includes(name) &&
      args.some((one) => typeof one === "number") &&
      args.every((one) => typeof one === "number" || typeof one === "bigint");
    if (!isMixed) return standard.call(id, target, args);
    const result = name === "_%_" ? Number(left) % Number(right) : standard.call(id, target, args.map(Number));
    return Number.isNaN(result) ? celError("a sum has no value", id) : result;
  };
}

export function isFunction(name: string): boolean {
  return STANDARD.funcs.find(name) !== undefined;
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
