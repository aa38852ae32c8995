import { compilePattern, type Matcher, type TargetKind } from "@scopeward/core";

const QUERY_OR_FRAGMENT = /[?#]/;

/**
 * Says whether every name that a pattern matches is matched by one of `patterns`. Read as a name, its `*` can be taken
 * only by another `*`. Several never cover together what none covers alone, since a `*` may be a character that none has.
 */
export function coveredBy(kind: TargetKind, patterns: readonly string[]): Matcher {
  const exact = new Set(patterns);
  const wildcards = patterns.filter((one) => one.includes("*")).map((one) => coverOf(kind, one));
  return (pattern) => exact.has(pattern) || wildcards.some((covers) => covers(pattern));
}

function coverOf(kind: TargetKind, wide: string): Matcher {
  const matches = compilePattern(wide);
  if (kind !== "resource" || QUERY_OR_FRAGMENT.test(wide)) return matches;
  // Such a pattern must also match a URI without its query, which may begin inside any `*`.
  return (narrow) => {
    const [head = ""] = narrow.split(QUERY_OR_FRAGMENT);
    if (head === narrow) return matches(narrow);
    const cuts = [...head.matchAll(/\*/g)].map(({ index }) => head.slice(0, index + 1));
    return [narrow, head, ...cuts].every(matches);
  };
}
