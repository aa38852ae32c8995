import type { JSONWebKeySet } from "jose";

export type GrantType =
  "authorization_code" | "refresh_token" | "client_credentials" | "device_code" | "token_exchange" | "jwt_bearer";

/** What is kept of what a client says of itself. */
export interface ClientMetadata {
  name?: string;
  redirectUris: string[];
  grantTypes: GrantType[];
  /** The ways in which it may authenticate. */
  methods: string[];
  keys?: JSONWebKeySet | string;
}

/** Where the answer to a request goes. */
export interface RedirectTarget {
  redirectUri: string;
  state?: string;
}

/** A request to /authorize, or a device's, that has passed its checks. A device has no redirect URI and no challenge. */
export interface AuthorizationRequest extends RedirectTarget {
  clientId: string;
  clientUid?: string;
  codeChallenge: string;
  /** Of the key that must be proved with the code. */
  thumbprint?: string;
  device?: { hash: string; userCode: string };
  /** Absent until it can be inferred, where the client named none. */
  audience?: string;
  scopes: string[];
  mustAsk: boolean;
  /** For the sign-in page, which comes before there is a person to work out an offer for. */
  summary: { client: string; isVerified: boolean; server?: string; scopes: string[]; redirectUri: string };
  countedAs: string;
}

/** With no scopes, the person said no. */
export interface ConsentDecision {
  scopes: string[];
}

/** The first two come of a consent page. */
export type GrantKind = "consent" | "device" | "exchange" | "minted" | "enterprise";

export type RevocationReason =
  | "by_person"
  | "by_client"
  | "by_admin"
  | "code_replayed"
  | "refresh_token_replayed"
  | "client_removed"
  | "origin_revoked"
  | "person_gone"
  | "sign_in_expired";
