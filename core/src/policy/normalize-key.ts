const LOWER_CASE = /^[a-z]*$/;

/**
 * Normalizes a JSON key by removing everything that some parser ignores: case (Go also reads the Kelvin sign as k, and
 * Java a dotless i as i), `_` and `-`, and anything after a NUL. Keys that normalize alike can be confused.
 */
export function normalizeKey(key: string): string {
  if (LOWER_CASE.test(key)) return key;
  const [beforeNul = ""] = key.split("\0", 1);
  const bare = beforeNul.replace(/[_-]+/g, "");
  // The keys that policy reads are all shorter than this, and normalizing can make a text eighteen times longer.
  if (bare.length > 64) return bare;
  return bare.normalize("NFKD").replace(/\p{M}/gu, "").toUpperCase().toLowerCase();
}
