// These declarations are published, so this file imports nothing.

export interface RequireAuthOptions {
  /** The auth server's origin, such as `https://auth.example.com`. */
  issuer: string;
  /** The URL that clients use, which is the MCPToolServer's `spec.url`. A token must have it as its audience. */
  resource: string;
  /** A token must have all of these. With none, any valid token for `resource` passes. */
  scopes?: readonly string[] | undefined;
  /** More scopes for clients to request, such as those that your handlers check. They are not required. */
  optionalScopes?: readonly string[] | undefined;
  /** Refuse tokens that are not bound to a key, and tell clients so. Set it with `tokens.requireDPoP`. */
  requireDPoP?: boolean | undefined;
}

/** Who calls. It is a type and not an interface, so that it is assignable to the SDK's `Record<string, unknown>`. */
export type Caller = {
  /** `client:<namespace>/<name>` for a client, and `user:<provider>:<id>` for a person. Key your data by this. */
  subject: string;
  /** For a person only. It can change. */
  username?: string;
  /** For a person only. Absent if the groups did not fit in the token. */
  groups?: string[];
  /** How many groups the person has, if they did not fit in the token. */
  groupsOmitted?: number;
  /** The agent that acts for the person, if one does. */
  actor?: string;
  /** The `tokenId` in the audit log. */
  tokenId: string;
};

/** The MCP SDK's `AuthInfo`, in both 1.x and 2.x. */
export interface SdkAuthInfo {
  token: string;
  clientId: string;
  /** The token's scopes, including those that they imply. */
  scopes: string[];
  /** In seconds since 1970. */
  expiresAt?: number;
  resource?: URL;
  /** The SDK puts this in its own challenges. */
  resourceMetadataUrl?: string;
  extra?: Record<string, unknown>;
}

/** The SDK's `AuthInfo` as `requireAuth` fills it in. */
export interface AuthInfo extends Required<SdkAuthInfo> {
  extra: Caller;
}
