import { type CelInput, celList, celMap } from "@bufbuild/cel";
import { normalizeKey } from "../normalize-key.ts";
import { charge } from "./cost-budget.ts";

const converted = new WeakMap<object, CelInput>();

/**
 * Converts JSON to a CEL value lazily. We cannot pass plain objects, because the library would treat one that has a
 * `$typeName` as a protobuf message.
 */
export function celValueOf(json: unknown): CelInput {
  if (typeof json === "number" && Math.abs(json) > Number.MAX_SAFE_INTEGER)
    throw new Error("a number is too large to be exact");
  if (typeof json !== "object" || json === null) return json as CelInput;
  const known = converted.get(json);
  if (known) return known;
  charge(Array.isArray(json) ? 4 + json.length : 4);
  const value = Array.isArray(json)
    ? celList(json.map(celValueOf))
    : celMap(new JsonObjectMap(json as Record<string, unknown>));
  converted.set(json, value);
  return value;
}

/**
 * A JSON object, with the Map methods that the library uses. Reading a key throws if the object has a different key
 * that a lenient server would treat as the same one, such as `Amount` for `amount`.
 */
class JsonObjectMap extends Map<string, CelInput> {
  readonly #object: Record<string, unknown>;
  #byNormalizedKey: Map<string, string[]> | undefined;
  #keys: string[] | undefined;

  constructor(object: Record<string, unknown>) {
    super();
    this.#object = object;
  }

  override get size(): number {
    return this.#allKeys.length;
  }

  override get(key: string): CelInput | undefined {
    if (typeof key !== "string") return undefined;
    charge(2 + key.length / 8);
    this.#byNormalizedKey ??= Map.groupBy(this.#allKeys, (one) => {
      charge(2 + one.length / 8);
      return normalizeKey(one);
    });
    const lookalike = this.#byNormalizedKey.get(normalizeKey(key))?.find((other) => other !== key);
    if (lookalike !== undefined) throw new Error(`some servers would read the argument ${lookalike} as ${key}`);
    return Object.hasOwn(this.#object, key) ? celValueOf(this.#object[key]) : undefined;
  }

  override keys(): MapIterator<string> {
    return this.#allKeys.values();
  }

  override *entries(): MapIterator<[string, CelInput]> {
    for (const key of this.#allKeys) yield [key, this.get(key) as CelInput];
  }

  override values(): MapIterator<CelInput> {
    return this.entries().map(([, value]) => value);
  }

  get #allKeys(): string[] {
    if (this.#keys) return this.#keys;
    charge(1);
    const keys = Object.keys(this.#object);
    charge(keys.length);
    this.#keys = keys;
    return keys;
  }
}
