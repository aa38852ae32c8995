import { compilePattern, type Matcher } from "./pattern.ts";

const QUERY_OR_FRAGMENT = /[?#]/;
const ESCAPES = /(%[0-9a-f]{2})+/gi;
const FOLDABLE = /[\u2024-\u2026\ufe19\ufe30\ufe50-\ufe6b\uff01-\uff5e]/g;
const DOT_SEGMENT = /(^|[/\\:])\.\.? *($|[/\\?#;])/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: URL parsers drop these, and C strings end at one.
const CONTROL = /[\x00-\x1f\x7f]/;
const MAX_DECODINGS = 4;

/**
 * Detects path traversal: `docs://public/../secret` matches `docs://public/*` but is not under it. Servers
 * percent-decode a different number of times, so the URI is checked after each round of decoding.
 */
export function isAmbiguousUri(uri: string): boolean {
  let layer = uri;
  for (let round = 0; round <= MAX_DECODINGS; round++) {
    if (DOT_SEGMENT.test(layer) || CONTROL.test(layer)) return true;
    // Some servers also normalize a full-width dot or slash to a plain one.
    const decoded = layer
      .replace(ESCAPES, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString())
      .replace(FOLDABLE, (one) => one.normalize("NFKC"));
    if (decoded === layer) return false;
    layer = decoded;
  }
  return true;
}

/** Like `compilePattern`, but the match cannot rely on a query or fragment: `key.pem#.md` does not match `*.md`. */
export function compileUriPattern(pattern: string): Matcher {
  const matches = compilePattern(pattern);
  if (QUERY_OR_FRAGMENT.test(pattern)) return matches;
  return (uri) => {
    const end = uri.search(QUERY_OR_FRAGMENT);
    return matches(uri) && (end < 0 || matches(uri.slice(0, end)));
  };
}
