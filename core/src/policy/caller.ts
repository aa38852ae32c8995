import type { Params } from "./server-url.ts";

/** The caller: a client that acts for itself or, if `person` is set, a person who uses that client. */
export interface Identity {
  clientId: string;
  /** `namespace/name` of the OAuthClient, if the client is one. */
  clientRef?: string;
  /** The most scopes that the client may hold, if it has such a limit. */
  ceiling?: readonly string[];
  /**
   * Set if the client acts for the person without their consent page (delegation). Then a grant applies only if its
   * `via` names the client.
   */
  actor?: string;
  /** The values of the `{name}` segments of the requested URL, if it has any. */
  params?: Params;
  person?: { subject?: string; username?: string; groups: readonly string[] };
}

/** The bearer of a token. */
export interface Caller extends Identity {
  subject: string;
  scopes: readonly string[];
}
