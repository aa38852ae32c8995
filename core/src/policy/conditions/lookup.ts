import {
  type CelError,
  type CelFunc,
  type CelMap,
  CelScalar,
  type CelValue,
  celError,
  celFunc,
  isCelList,
  isCelMap,
  isCelUint,
  mapType,
} from "@bufbuild/cel";
import { kindOf } from "./type-mismatch.ts";

const { BOOL, DOUBLE, DYN, INT, STRING, UINT } = CelScalar;

type Key = Parameters<CelMap["get"]>[0];

/** `key in map`. The library's is false for a key whose value is null. */
export const KEY_TESTS: CelFunc[] = [STRING, DOUBLE, INT, BOOL, UINT].map((type) =>
  celFunc("@in", [type, mapType(DYN, DYN)], BOOL, (key, map) => map.get(key) !== undefined),
);

/** `container[key]`. The library would take false and true for the indexes 0 and 1. */
export function elementOf(id: number, container: CelValue | undefined, key: CelValue | undefined): CelValue | CelError {
  const kind = kindOf(key);
  const plainKey = isCelUint(key) ? key.value : key;
  if (isCelMap(container) && ["string", "number", "bool"].includes(kind)) {
    const value = container.get(key as Key);
    return value === undefined ? celError(`field not found: ${plainKey}`, id) : value;
  }
  if (!isCelList(container) || kind !== "number")
    return celError(`a ${kindOf(container)} is indexed with a ${kind}`, id);
  const index = Number(plainKey);
  const value = Number.isInteger(index) ? container.get(index) : undefined;
  return value === undefined ? celError(`index ${index} out of bounds [0, ${container.size})`, id) : value;
}
