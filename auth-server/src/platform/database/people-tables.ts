import type { VerifiedToken } from "@scopeward/core";
import type { Generated, GeneratedAlways, JSONColumnType } from "kysely";
import type {
  AuthorizationRequest,
  ClientMetadata,
  ConsentDecision,
  GrantKind,
  RevocationReason,
} from "./column-types.ts";

/** DCR clients, which have a `management_hash`, and cached client ID metadata documents. */
interface DynamicClients {
  client_id: string;
  position: GeneratedAlways<string>;
  metadata: JSONColumnType<ClientMetadata>;
  secret_hash: string | null;
  management_hash: string | null;
  created_at: Generated<Date>;
  /** Whether anyone has consented to it. */
  is_used: Generated<boolean>;
  fetched_at: Date | null;
  fresh_until: Date | null;
}

interface People {
  subject: string;
  provider: string;
  issuer: string;
  username: string | null;
  display_name: string;
  groups: string[];
  /** The credential for rechecking the person at their identity provider. */
  sealed_credential: Buffer | null;
  /** When the identity provider last confirmed the person. */
  confirmed_at: Date;
  /** When an admin, or their provider, last ended all of their access. */
  cut_off_at: Date | null;
  /** Held by the one request that is asking the provider. */
  lease: string | null;
  leased_until: Date | null;
}

interface Sessions {
  hash: string;
  subject: string;
  expires_at: Date;
}

interface SignInAttempts {
  state_hash: string;
  position: GeneratedAlways<string>;
  browser_hash: string;
  provider: string;
  next: string;
  expires_at: Date;
}

/** Requests to /authorize that wait for a person. */
interface Authorizations {
  id: string;
  position: GeneratedAlways<string>;
  /** Null until someone signs in, where the browser came with no cookie. */
  browser_hash: string | null;
  request: JSONColumnType<AuthorizationRequest>;
  /** The person who was sent to a custom consent page, and the hash of their ticket. */
  subject: string | null;
  ticket_hash: string | null;
  decision: JSONColumnType<ConsentDecision | null, string | null, string | null>;
  expires_at: Date;
}

/** Device flow requests that have not been approved. */
interface DeviceCodes {
  hash: string;
  position: GeneratedAlways<string>;
  user_code_hash: string;
  request: JSONColumnType<AuthorizationRequest>;
  polled_at: Date | null;
  is_denied: Generated<boolean>;
  expires_at: Date;
}

/** One consent, with its code and its refresh token family. Or one token that was issued without a consent page. */
interface Grants {
  id: string;
  position: GeneratedAlways<string>;
  subject: string;
  client_id: string;
  /** The OAuthClient's uid, if the client is one. */
  client_uid: string | null;
  client_name: string;
  audience: string;
  scopes: string[];
  kind: Generated<GrantKind>;
  /** For a grant with no consent page, whose person may never have signed in. */
  username: string | null;
  actor: string | null;
  /** The grants that an exchange descends from, the root first. */
  ancestors: Generated<string[]>;
  parent_jti: string | null;
  /** Scopes that nothing exchanged from it may hold. */
  withheld: Generated<string[]>;
  /** The thumbprint of the DPoP key that the code and refresh tokens are bound to. */
  key_thumbprint: string | null;
  /** These two are empty outside the code flow. */
  redirect_uri: string;
  code_challenge: string;
  code_hash: string | null;
  refresh_hash: string | null;
  refresh_generation: Generated<number>;
  /** When each recent generation was retired, the latest first. */
  refresh_retirements: Generated<Date[]>;
  /** The recent generations that were used after their grace period. */
  refresh_late_generations: Generated<number[]>;
  created_at: Generated<Date>;
  /** Null until the code is used. */
  last_used_at: Date | null;
  expires_at: Date;
  revoked_at: Date | null;
  revoked_reason: RevocationReason | null;
}

/** All opaque tokens, and all tokens issued for people, because sidecars learn of a revoked grant token by token. */
interface AccessTokens {
  jti: string;
  grant_id: string | null;
  /** Set only for an opaque token. */
  digest: string | null;
  content: JSONColumnType<VerifiedToken | null, string, string>;
  expires_at: Date;
}

interface Anomalies {
  id: GeneratedAlways<string>;
  raised_at: Generated<Date>;
  kind: string;
  subject: string | null;
  username: string | null;
  client_id: string | null;
  audience: string | null;
  evidence: JSONColumnType<object>;
  /** For an ongoing anomaly: the caller, and when the anomaly was last seen. */
  caller: string | null;
  seen_at: Date | null;
}

export interface PeopleTables {
  outside_clients: DynamicClients;
  people: People;
  sessions: Sessions;
  sign_in_attempts: SignInAttempts;
  authorizations: Authorizations;
  device_codes: DeviceCodes;
  grants: Grants;
  access_tokens: AccessTokens;
  anomalies: Anomalies;
}
