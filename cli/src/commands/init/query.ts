import { credentialsIn, withoutCredentials } from "../../files/credentials.ts";
import { printable } from "../../output/terminal.ts";

export interface DraftQuery {
  /** With no question mark. */
  query: string | undefined;
  notes: string[];
}

/** A resource is not secret, so a parameter that looks like a credential is left out. */
export function draftQueryOf(search: string): DraftQuery {
  const given = search.replace(/^[?&]+/, "");
  const notes = [...new Set(credentialsIn(given))].map(
    (name) =>
      `The parameter ${printable(name)} looks like a credential, so it is not written. If the server takes it as a header, add it to upstream.headers with a secretRef.`,
  );
  return { query: encodeQuery(withoutCredentials(given).replace(/^[?&]+/, "")) || undefined, notes };
}

/** Encodes each character that a URL may hold but a resource may not. */
function encodeQuery(query: string): string {
  const encode = (one: string): string => `%${one.charCodeAt(0).toString(16).toUpperCase()}`;
  return query.replace(/^[^\w%]|%(?![0-9A-Fa-f]{2})|[^-\w.~!$&'()*+,;=:@/?%]/g, encode);
}
