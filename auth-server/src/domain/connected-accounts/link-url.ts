import type { MasterKey } from "../../platform/keys/master-key.ts";

const TAG_LENGTH = 22;

export interface LinkUrlDependencies {
  issuer: string;
  masterKey: MasterKey;
}

export function linkPath(serverRef: string): string {
  return `/link/${serverRef}`;
}

/** Each connector has its own redirect URI, to prevent mix-up attacks between providers. */
export function redirectUriOf(issuer: string, serverRef: string): string {
  return `${issuer}${linkPath(serverRef)}/callback`;
}

/**
 * The URL at which a person links an account. Its `for` tag is a MAC of the subject: only the auth server can check it,
 * and it grants no access.
 */
export function linkUrlOf({ issuer, masterKey }: LinkUrlDependencies, serverRef: string, subject: string): string {
  return `${issuer}${linkPath(serverRef)}?for=${masterKey.derive("link", serverRef, subject).slice(0, TAG_LENGTH)}`;
}

export function isLinkTagFor(
  { masterKey }: { masterKey: MasterKey },
  tag: string,
  serverRef: string,
  subjects: string[],
): boolean {
  return subjects.some((subject) =>
    masterKey.deriveWithEach("link", serverRef, subject).some((one) => one.slice(0, TAG_LENGTH) === tag),
  );
}
