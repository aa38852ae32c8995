import { normalizeKey } from "@scopeward/core";
import { quote, Refusal } from "../../platform/refusal.ts";
import { isObject, type JsonObject } from "./strict-json.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: a server may drop these from a name, or stop reading at one.
const CONTROL = /[\x00-\x1f\x7f]/;

/** The keys of an object that an authorization decision depends on. */
export class DecisionKeys {
  readonly #names: readonly string[];
  readonly #normalizedNames: readonly string[];

  constructor(...names: string[]) {
    this.#names = names;
    this.#normalizedNames = names.map(normalizeKey);
  }

  has(key: string): boolean {
    return this.#names.includes(key);
  }

  /** Refuses an object in which another key could be read in place of one of these. */
  refuseLookalikes(object: JsonObject): void {
    for (const key in object) {
      if (key === "_meta" || this.has(key)) continue;
      if (key === "__proto__" || this.#normalizedNames.includes(normalizeKey(key)))
        throw new Refusal("ambiguous_key", { message: `Some servers would read the key ${quote(key)} as another.` });
    }
  }
}

export function objectAt(value: unknown, path: string): JsonObject {
  if (isObject(value)) return value;
  throw new Refusal("invalid_params", { message: `${path} must be an object.` });
}

/** The name of a tool or prompt, or a URI. */
export function nameAt(value: unknown, path: string): string {
  if (typeof value === "string" && value !== "" && value.isWellFormed() && !CONTROL.test(value)) return value;
  throw new Refusal("invalid_params", { message: `${path} must be text, with no control characters.` });
}
