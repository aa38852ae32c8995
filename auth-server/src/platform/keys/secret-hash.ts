import { hash as hashOf, randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { promisify } from "node:util";
import { LRUCache } from "lru-cache";

const scryptAsync = promisify<string, string, number, Buffer>(scrypt);

/** URL-safe, because some clients do not form-encode Basic credentials. */
export function generateSecret(): string {
  return randomBytes(32).toString("base64url");
}

export function looksGenerated(secret: string): boolean {
  return /^[\w-]{43}$/.test(secret);
}

function digest(secret: string): Buffer {
  return hashOf("sha256", secret, "buffer");
}

/** 256 random bits cannot be guessed, so a fast hash is enough. */
export function hashGeneratedSecret(secret: string): string {
  return `sha256:${hashOf("sha256", secret, "base64url")}`;
}

/**
 * A secret that a person chose may be weak, so it is hashed with scrypt. The same salt gives the same hash, which
 * avoids a database write.
 */
export async function hashChosenSecret(secret: string, salt: string): Promise<string> {
  return `scrypt:${salt}:${(await scryptAsync(secret.trim(), salt, 32)).toString("base64url")}`;
}

/** For each scrypt hash that has matched once, the SHA-256 of its secret. Later checks skip scrypt. */
const verifiedDigests = new LRUCache<string, Buffer>({ max: 10_000 });

/** Ignores white space around the secret, because `echo` adds a newline to many Secrets. */
export async function matchesHash(presented: string, hash: string): Promise<boolean> {
  const secret = presented.trim();
  const [scheme, second = ""] = hash.split(":");
  if (scheme === "sha256") return isDigestOf(secret, second);
  const known = verifiedDigests.get(hash);
  if (known) return timingSafeEqual(known, digest(secret));
  const matches = scheme === "scrypt" && constantTimeEqual(await hashChosenSecret(secret, second), hash);
  if (matches) verifiedDigests.set(hash, digest(secret));
  return matches;
}

function isDigestOf(secret: string, stored: string): boolean {
  const given = Buffer.from(hashOf("sha256", secret, "base64url"));
  const known = Buffer.from(stored);
  return given.length === known.length && timingSafeEqual(given, known);
}

/** Only a secret that a person chose can be brute-forced. */
export function isGuessable(hash: string): boolean {
  return hash.startsWith("scrypt:");
}

export function constantTimeEqual(a: string, b: string): boolean {
  return timingSafeEqual(digest(a), digest(b));
}
