import { createHmac, hash, timingSafeEqual } from "node:crypto";

const PREFIXES = { opaque: "swo_", ticket: "swd_" };
const TAG_LENGTH = 22;

/**
 * A reference token stands for a token's claims. It is either an opaque token, or the delegation ticket that a sidecar
 * gives its server instead of the token. It ends in an HMAC tag under the server's seal key, so that a forged one is
 * rejected without a lookup.
 */
export type ReferenceTokenKind = keyof typeof PREFIXES;

export function createReferenceToken(kind: ReferenceTokenKind, sealKey: string, id: string): string {
  const text = PREFIXES[kind] + id;
  return text + createHmac("sha256", sealKey).update(text).digest("base64url").slice(0, TAG_LENGTH);
}

/** Returns undefined if the text is not a reference token of this kind. Does not check the tag. */
export function referenceTokenIdOf(kind: ReferenceTokenKind, text: string): string | undefined {
  return text.startsWith(PREFIXES[kind]) && /^[\w-]{27,128}$/.test(text)
    ? text.slice(PREFIXES[kind].length, -TAG_LENGTH)
    : undefined;
}

export function hasValidTag(kind: ReferenceTokenKind, sealKey: string, text: string): boolean {
  const id = referenceTokenIdOf(kind, text);
  return id !== undefined && timingSafeEqual(Buffer.from(createReferenceToken(kind, sealKey, id)), Buffer.from(text));
}

/** The key under which an opaque token is stored. A sidecar sends only this digest, never the token. */
export function digestOfToken(opaqueToken: string): string {
  return hash("sha256", opaqueToken, "base64url");
}
