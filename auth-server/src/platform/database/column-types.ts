import type { JSONWebKeySet } from "jose";

// The types of JSON and enum columns. Their keys and values are stored, so renaming one needs a migration.

export type GrantType =
  "authorization_code" | "refresh_token" | "client_credentials" | "device_code" | "token_exchange" | "jwt_bearer";

/** The stored subset of a client's own metadata (RFC 7591). */
export interface ClientMetadata {
  name?: string;
  redirectUris: string[];
  grantTypes: GrantType[];
  /** The authentication methods that the client may use. */
  methods: string[];
  keys?: JSONWebKeySet | string;
}

/** Where the authorization response is sent. */
export interface RedirectTarget {
  redirectUri: string;
  state?: string;
}

/**
 * A validated authorization request, from /authorize or the device flow. A device has no redirect URI and no PKCE
 * challenge.
 */
export interface AuthorizationRequest extends RedirectTarget {
  clientId: string;
  clientUid?: string;
  codeChallenge: string;
  /** The thumbprint of the DPoP key that the code is bound to. */
  thumbprint?: string;
  device?: { hash: string; userCode: string };
  /** If the client named no resource, this is absent until one is inferred. */
  audience?: string;
  scopes: string[];
  mustAsk: boolean;
  /** Shown on the sign-in page, before the person and their grantable scopes are known. */
  summary: { client: string; isVerified: boolean; server?: string; scopes: string[]; redirectUri: string };
  /** The rate limit key that the request was counted under, to refund it after sign-in. */
  countedAs: string;
}

/** An empty list means that the person denied consent. */
export interface ConsentDecision {
  scopes: string[];
}

/** Only `consent` and `device` grants go through a consent page. */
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
