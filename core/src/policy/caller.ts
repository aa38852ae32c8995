import type { Params } from "./server-url.ts";

/** Who is asking: a client for itself or, where `person` is set, a person through that client. */
export interface Identity {
  clientId: string;
  /** `namespace/name` of the OAuthClient, if the client is one. */
  clientRef?: string;
  /** The client's ceiling on scopes, if it has one. */
  ceiling?: readonly string[];
  /** Set where the client acts for the person without their consent page. Then only a grant whose `via` names it counts. */
  actor?: string;
  /** Of the URL that is asked for, where that has any. */
  params?: Params;
  person?: { subject?: string; username?: string; groups: readonly string[] };
}

/** The bearer of a token. */
export interface Caller extends Identity {
  subject: string;
  scopes: readonly string[];
}
