import { createHmac, hash, timingSafeEqual } from "node:crypto";

const PREFIXES = { opaque: "swo_", ticket: "swd_" };
const TAG_LENGTH = 22;

/**
 * Text that stands for a token's claims: an opaque token, or the ticket that a sidecar gives its server in a token's
 * place. It ends in a tag under the server's seal key, so that a made-up one is refused with no look-up.
 */
export type ReferenceTokenKind = keyof typeof PREFIXES;

export function createReferenceToken(kind: ReferenceTokenKind, sealKey: string, id: string): string {
  const text = PREFIXES[kind] + id;
  return text + createHmac("sha256", sealKey).update(text).digest("base64url").slice(0, TAG_LENGTH);
}

/** Undefined for text of another kind. The tag is not checked. */
export function referenceTokenIdOf(kind: ReferenceTokenKind, text: string): string | undefined {
  return text.startsWith(PREFIXES[kind]) && /^[\w-]{27,128}$/.test(text)
    ? text.slice(PREFIXES[kind].length, -TAG_LENGTH)
    : undefined;
}

export function hasValidTag(kind: ReferenceTokenKind, sealKey: string, text: string): boolean {
  const id = referenceTokenIdOf(kind, text);
  return id !== undefined && timingSafeEqual(Buffer.from(createReferenceToken(kind, sealKey, id)), Buffer.from(text));
}

/** What an opaque token is stored under, and all that a sidecar sends of it. */
export function digestOfToken(opaqueToken: string): string {
  return hash("sha256", opaqueToken, "base64url");
}
