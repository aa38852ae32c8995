const LOWER_CASE = /^[a-z]*$/;

/**
 * What is left of a key once all that some parser ignores is gone: case (Go also takes the Kelvin sign for k, and Java
 * a dotless i for i), `_` and `-`, and whatever follows a NUL.
 */
export function normalizeKey(key: string): string {
  if (LOWER_CASE.test(key)) return key;
  const [beforeNul = ""] = key.split("\0", 1);
  const bare = beforeNul.replace(/[_-]+/g, "");
  // No name that matters is this long, and normalizing can make a text eighteen times longer.
  if (bare.length > 64) return bare;
  return bare.normalize("NFKD").replace(/\p{M}/gu, "").toUpperCase().toLowerCase();
}
