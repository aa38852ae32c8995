import { hash as hashOf } from "node:crypto";
import { LRUCache } from "lru-cache";
import { hashChosenSecret } from "./secret-hash.ts";

/** One entry for each resource, so a replaced secret leaves no fast digest behind. */
const latest = new LRUCache<string, { digest: string; hash: string }>({ max: 50_000 });

/**
 * A cached `hashChosenSecret` for a reconciler, which hashes one resource's secret repeatedly: scrypt runs only when
 * the secret has changed. Do not use it for a secret that a caller presents, because its timing reveals whether the
 * secret is the cached one.
 */
export async function cachedSecretHash(secret: string, uid: string): Promise<string> {
  const digest = hashOf("sha256", secret, "base64url");
  const known = latest.get(uid);
  if (known?.digest === digest) return known.hash;
  const hash = await hashChosenSecret(secret, uid);
  latest.set(uid, { digest, hash });
  return hash;
}
