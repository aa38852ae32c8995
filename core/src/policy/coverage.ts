import type { Matcher } from "./pattern.ts";

/** An index of the scopes that cover each name. Exact names are found without matching any pattern. */
export class Coverage {
  readonly #exact = new Map<string, string[]>();
  readonly #wildcards: { scope: string; matches: Matcher }[] = [];

  constructor(
    scopes: readonly (readonly [scope: string, patterns: string[]])[],
    compile: (pattern: string) => Matcher,
  ) {
    for (const [scope, patterns] of scopes) {
      for (const pattern of patterns) {
        if (pattern.includes("*")) this.#wildcards.push({ scope, matches: compile(pattern) });
        else this.#exact.set(pattern, [...(this.#exact.get(pattern) ?? []), scope]);
      }
    }
  }

  isCoveredBy(name: string, scopes: ReadonlySet<string>): boolean {
    for (const scope of this.#exact.get(name) ?? []) if (scopes.has(scope)) return true;
    for (const { scope, matches } of this.#wildcards) if (scopes.has(scope) && matches(name)) return true;
    return false;
  }

  scopesCovering(name: string): string[] {
    const matched = this.#wildcards.filter(({ matches }) => matches(name)).map(({ scope }) => scope);
    return [...new Set([...(this.#exact.get(name) ?? []), ...matched])];
  }
}
