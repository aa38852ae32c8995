import { type CelValue, celType, isCelList, isCelMap, isCelUint } from "@bufbuild/cel";

export function kindOf(value: CelValue | undefined): string {
  return typeof value === "number" || typeof value === "bigint" || isCelUint(value)
    ? "number"
    : celType(value ?? null).name.replace(/\(.*/, "");
}

function firstOf<T>(items: Iterable<T>, find: (item: T, at: number) => string | undefined): string | undefined {
  let at = 0;
  for (const item of items) {
    const found = find(item, at++);
    if (found) return found;
  }
  return undefined;
}

function mismatchBetween(left: CelValue | undefined, right: CelValue | undefined): string | undefined {
  if (kindOf(left) !== kindOf(right)) return `a ${kindOf(left)} is compared with a ${kindOf(right)}`;
  if (isCelList(left) && isCelList(right) && left.size === right.size)
    return firstOf(right, (item, at) => mismatchBetween(left.get(at), item));
  if (isCelMap(left) && isCelMap(right) && left.size === right.size)
    return firstOf(right, ([key, item]) =>
      left.get(key) === undefined ? undefined : mismatchBetween(left.get(key), item),
    );
  return undefined;
}

/**
 * In CEL `"500" == 500` is false, but many servers would coerce one to the other. So when a comparison finds no match,
 * this returns which types differed, and the condition fails instead of being false.
 */
export function mismatchIn(name: string, [left, right]: CelValue[], result: unknown): string | undefined {
  if (name === "_==_" || name === "_!=_")
    return result === (name === "_!=_") ? mismatchBetween(left, right) : undefined;
  if (name !== "@in" || result === true) return undefined;
  if (isCelList(right)) return firstOf(right, (item) => mismatchBetween(left, item));
  // JSON keys are all strings, so checking one is enough.
  const [key] = isCelMap(right) ? right.keys() : [];
  return key === undefined ? undefined : mismatchBetween(left, key);
}
