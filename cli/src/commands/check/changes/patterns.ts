import { compilePattern, type Matcher, type TargetKind } from "@scopeward/core";

const QUERY_OR_FRAGMENT = /[?#]/;

/**
 * Returns a test of whether every name that a pattern matches is also matched by one of `patterns`. The test matches
 * the pattern as if it were a name, so only a `*` can match its `*`. Checking each of `patterns` alone is enough,
 * because a `*` can stand for a character that none of them contains.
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
