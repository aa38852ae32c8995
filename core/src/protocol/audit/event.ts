import { FEED_ROUTE } from "../feed/contract.ts";

/** Takes an AuditBatch. */
export const AUDIT_ROUTE = `${FEED_ROUTE}/audit`;

export const EVENT_TYPES = {
  call: "A sidecar allowed or refused a request. A batch has one event for each message.",
  "call.interrupted": "A request that was allowed failed, or was interrupted.",
  "call.rehearsed": "A policy in Audit mode would have changed a call, as `details.would` says.",
  "sidecar.overflowed": "A sidecar wrote `details.count` events to its log, instead of to the audit log.",
  "sidecar.process_started": "A stdio process, `details.pid`, was given to a caller.",
  "sidecar.process_ended": "That process ended or was stopped, for the `reason`.",
  sign_in: "A person signed in, or was refused.",
  consent: "A person allowed an app, or did not.",
  "token.issued": "An access token was issued. `method` is the grant type.",
  "token.refused": "A known client gave a wrong credential, or asked for what it may not have.",
  "token.introspected": "A client asked about a token.",
  "token.revoked": "Access tokens were revoked: one, or all of a client's or a person's.",
  "grant.revoked": "A grant was revoked, with its tokens.",
  "approval.requested": "A call waits for approval, at `details.url`.",
  "approval.decided": "The `actor` approved a call, or denied it.",
  "account.linked": "A person linked an account to a server's connector, or linked it again.",
  "account.changed": "A person changed a linked account's label, or made it their default.",
  "account.failed": "The provider no longer accepts a linked account's credential, so it must be linked again.",
  "account.unlinked": "An account was unlinked.",
  "account.revoked":
    "An account's credential was revoked at its provider. If there is a `reason`, the revocation failed.",
  "server.registered": "An MCPToolServer took effect.",
  "server.changed": "An MCPToolServer changed, in the parts that `details.changed` lists.",
  "server.removed": "An MCPToolServer was deleted, or lost its URL.",
  "policy.added": "A ScopePolicy began to apply to a server. `details` has its grants and rules.",
  "policy.changed": "A ScopePolicy's grants, rules or mode changed.",
  "policy.removed": "A ScopePolicy no longer applies to a server.",
  "client.registered": "An OAuthClient took effect.",
  "client.changed": "An OAuthClient or its secret changed, in the parts that `details.changed` lists.",
  "client.removed": "An OAuthClient was deleted, or lost its id.",
  "keys.rotated": "An admin rotated the signing keys.",
  "anomaly.raised": "An anomaly of the kind `reason` was found. `details` has its evidence.",
  "audit.pruned": "Retention dropped the events that were recorded before `details.before`.",
  "audit.rewound": "A replica found that `details.checkpoint`, which it had seen, was gone from the database.",
} as const;

export type EventType = keyof typeof EVENT_TYPES;

/** An audit event that is not yet stored. It never contains a token or a call's arguments. */
export interface AuditEventInput {
  /** In milliseconds since 1970. Absent means now. */
  time?: number;
  type: EventType;
  /** `namespace/name` of the MCPToolServer. */
  server?: string;
  /** For whom it was done. */
  subject?: string;
  username?: string;
  /** Who did it, where that is not the subject: an agent, an approver or an admin. */
  actor?: string;
  client?: string;
  method?: string;
  tool?: string;
  decision?: "allow" | "deny";
  reason?: string;
  rule?: string;
  /** The ScopePolicy of that rule, or of the grant that allowed the call. */
  policy?: string;
  policyVersion?: string;
  requestId?: string;
  /** The `jti` of the access token. */
  tokenId?: string;
  pod?: string;
  activity?: string;
  details?: Record<string, unknown>;
}

/**
 * A sidecar numbers its batches within a stream that lasts as long as its process, and resends each batch until it is
 * accepted before sending the next. So the auth server needs only the last batch number to detect duplicates.
 */
export interface AuditBatch {
  stream: string;
  batch: number;
  events: AuditEventInput[];
}

/** Returns the caller's request id if it is safe to repeat in a header and a log. */
export function validRequestId(header: string | string[] | undefined): string | undefined {
  return typeof header === "string" && /^[\w.:=-]{1,128}$/.test(header) ? header : undefined;
}
