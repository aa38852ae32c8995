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

/** A secret that a person chose may be weak, so it is stretched. The same salt gives the same hash, and no new write. */
export async function hashChosenSecret(secret: string, salt: string): Promise<string> {
  return `scrypt:${salt}:${(await scryptAsync(secret.trim(), salt, 32)).toString("base64url")}`;
}

/** The fast digest of the secret behind each stretched hash, once it has been seen: scrypt then runs no more. */
const verifiedDigests = new LRUCache<string, Buffer>({ max: 10_000 });

/** White space around a secret is not part of it: `echo` adds a newline to many a Secret. */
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
  const [given, known] = [Buffer.from(hashOf("sha256", secret, "base64url")), Buffer.from(stored)];
  return given.length === known.length && timingSafeEqual(given, known);
}

/** Only a secret that a person chose can be found by trying. */
export function isGuessable(hash: string): boolean {
  return hash.startsWith("scrypt:");
}

/** In a time that tells nothing of either. */
export function constantTimeEqual(a: string, b: string): boolean {
  return timingSafeEqual(digest(a), digest(b));
}
