import type { PublicKey, ServerDocument, SigningAlgorithm, UpstreamBinding } from "@scopeward/core";
import type { ConnectorSpec, JwksSpec, TrustedIssuerSpec } from "@scopeward/crds";
import type { ColumnType, Generated, JSONColumnType, Kysely } from "kysely";
import type { AccountTables } from "./account-tables.ts";
import type { AuditTables } from "./audit-tables.ts";
import type { PeopleTables } from "./people-tables.ts";

/** Postgres' system column `xmin`, which changes on every write to the row. */
type RowVersion = ColumnType<string, never, never>;

export interface AcceptedSecret {
  hash: string;
  /** An ISO time, for a secret that has been replaced. */
  expiresAt?: string;
}

/** What the auth server needs to know of a server, and its sidecars do not. */
export interface ServerProfile {
  contact?: string;
  validateUrl?: string;
  connector?: Pick<ConnectorSpec, "oauth" | "apiKey">;
  scopes?: { name: string; description?: string; permits?: string[] }[];
  hasOpaqueTokens?: true;
  /** The OAuthClient that may exchange its delegation tickets. */
  delegatesAs?: string;
}

export interface ClientProfile {
  displayName?: string;
  redirectUris?: string[];
  /** Stored explicitly, because a confidential client whose Secret is missing has no secret either. */
  isPublic?: true;
  isTrusted?: true;
  jwksUri?: string;
  jwks?: JwksSpec;
  /** Its username in the cluster. */
  serviceAccount?: string;
  trustedIssuer?: TrustedIssuerSpec;
}

interface CatalogRow {
  /** `namespace/name` of the resource. */
  ref: string;
  uid: string;
  claimed_at: Date;
  xmin: RowVersion;
}

interface Servers extends CatalogRow {
  namespace: string;
  audience: string;
  token_lifetime_seconds: number;
  version: string;
  document: JSONColumnType<ServerDocument>;
  profile: JSONColumnType<ServerProfile>;
  /** The generation of each ScopePolicy that went into the document, by uid. */
  sources: JSONColumnType<Record<string, number>>;
  /** The subjects of the document's grants. */
  subjects: string[];
}

interface Clients extends CatalogRow {
  client_id: string;
  /** A bigint, which pg reads as text. */
  epoch: string;
  grant_types: string[];
  ceiling: string[] | null;
  secrets: JSONColumnType<AcceptedSecret[]>;
  profile: JSONColumnType<ClientProfile>;
}

interface SigningKeys {
  kid: string;
  algorithm: SigningAlgorithm;
  public_key: JSONColumnType<PublicKey>;
  sealed_private_key: Buffer;
  signs_from: Date;
}

interface Revocations {
  id: string;
  /** Null for every audience. */
  audience: string | null;
  expires_at: Date;
  transaction_id: Generated<string>;
}

interface SidecarReports {
  server_ref: string;
  pod_uid: string;
  pod_name: string | null;
  policy_version: string;
  binding: UpstreamBinding | null;
  reads_opaque_tokens: boolean;
  /** JSON, as the report has it. */
  changed_tools: string | null;
  /** JSON, as the report has it. */
  upstream_problem: string | null;
  reported_at: Generated<Date>;
}

/** One row for each server whose sidecars need an UpstreamAccess. */
interface UpstreamSecrets {
  server_ref: string;
  /** The uids of the server's pods. Only these are sent the secrets. */
  pods: string[];
  /** Changes when the content of `sealed_secrets` changes. */
  stamp: string;
  sealed_secrets: Buffer;
  xmin: RowVersion;
}

/** One call that is waiting for approval. */
interface Approvals {
  id: string;
  server_ref: string;
  subject: string;
  /** A digest of everything that the approval is bound to. */
  fingerprint: string;
  /** The ApprovalRequest. It is sealed because tool arguments may contain secrets. */
  sealed_request: Buffer;
  /** Every approver that a rule names, so that approvals can be listed by approver. */
  approvers: string[];
  decisions: JSONColumnType<ApprovalDecision[], string | undefined>;
  state: Generated<"pending" | "approved" | "denied" | "spent">;
  /** The claim that spent it. Null if it is not spent, or was spent by a sidecar of 0.1.0. */
  claimed_by: string | null;
  /** The keys of its subject's latest cancelled requests, which may not claim it. */
  cancelled_requests: Generated<string[]>;
  created_at: Generated<Date>;
  expires_at: Date;
}

export interface ApprovalDecision {
  subject: string;
  name: string;
  isYes: boolean;
  /** The positions of the requirements that it answers. */
  answers: number[];
}

export interface Tables extends PeopleTables, AuditTables, AccountTables {
  approvals: Approvals;
  servers: Servers;
  clients: Clients;
  signing_keys: SigningKeys;
  revocations: Revocations;
  sidecar_reports: SidecarReports;
  upstream_secrets: UpstreamSecrets;
}

export type Database = Kysely<Tables>;
