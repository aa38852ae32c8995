import * as z from "zod";
import { auditPaging, auditQuery } from "../../auth-server/src/audit/pagination.ts";
import { consentConfirmation } from "../../auth-server/src/oauth/authorization/consent-api.ts";
import { mintRequest } from "../../auth-server/src/oauth/delegation/minting.ts";
import {
  deliveryQuery,
  evidenceQuery,
  grantQuery,
  paging,
  revocation,
  rotation,
} from "../../auth-server/src/web/admin/queries.ts";
import { approvalDecision } from "../../auth-server/src/web/approval-routes.ts";
import { accountUpdate } from "../../auth-server/src/web/connected-account-routes.ts";
import * as responses from "./responses.ts";

/** `query` and `body` are the same schemas that the routes parse with. */
export interface Operation {
  route: `${"GET" | "POST" | "PATCH" | "DELETE"} /v1/${string}`;
  summary: string;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** Absent if the status is 204. */
  response?: z.ZodType;
}

const delegated = z.object({
  delegated: z.enum(["true", "false"]).optional().describe("Also tokens that were minted or exchanged."),
});

export const OPERATIONS: Record<string, Operation> = {
  listEvents: {
    route: "GET /v1/admin/audit",
    summary: "Search the audit log",
    query: auditQuery,
    response: responses.auditPage,
  },
  getManifest: {
    route: "GET /v1/admin/audit/manifest",
    summary: "Get the public keys and chain heads for verifying the audit log",
    response: responses.manifest,
  },
  getEvidence: {
    route: "GET /v1/admin/audit/evidence",
    summary: "Get events and checkpoints as they are stored",
    query: evidenceQuery,
    response: responses.evidence,
  },
  listAnomalies: {
    route: "GET /v1/admin/anomalies",
    summary: "List anomalies, the newest first",
    query: paging,
    response: responses.anomalies,
  },
  listGrants: {
    route: "GET /v1/admin/grants",
    summary: "List grants, the newest first",
    query: grantQuery,
    response: responses.grants,
  },
  revokeGrant: { route: "DELETE /v1/admin/grants/{id}", summary: "Revoke a grant", response: responses.revoked },
  revoke: {
    route: "POST /v1/admin/revocations",
    summary: "Revoke by grant, person, client or server",
    body: revocation,
    response: responses.revoked,
  },
  listKeys: { route: "GET /v1/admin/keys", summary: "List the signing keys", response: responses.keys },
  rotateKeys: {
    route: "POST /v1/admin/keys/rotate",
    summary: "Rotate the signing keys",
    body: rotation,
    response: responses.keys,
  },
  listWebhooks: {
    route: "GET /v1/admin/webhooks",
    summary: "List webhooks, with their backlogs",
    response: responses.webhooks,
  },
  redeliverFailed: {
    route: "POST /v1/admin/webhooks/{id}/redeliver",
    summary: "Redeliver all failed deliveries of the webhook with this name",
    response: responses.queued,
  },
  listDeliveries: {
    route: "GET /v1/admin/deliveries",
    summary: "List deliveries, the newest first",
    query: deliveryQuery,
    response: responses.deliveries,
  },
  redeliver: {
    route: "POST /v1/admin/deliveries/{id}/redeliver",
    summary: "Redeliver one delivery",
    response: responses.queued,
  },

  getAccount: {
    route: "GET /v1/account",
    summary: "Get the person, with their approvals, apps and servers",
    query: delegated,
    response: responses.account,
  },
  listActivity: {
    route: "GET /v1/account/activity",
    summary: "List what was done in the person's name, the newest first",
    query: auditPaging,
    response: responses.activity,
  },
  listApps: {
    route: "GET /v1/account/apps",
    summary: "List the person's connected apps",
    query: delegated,
    response: responses.apps,
  },
  disconnectApp: { route: "DELETE /v1/account/apps/{id}", summary: "Revoke a connected app" },
  listAccounts: {
    route: "GET /v1/account/accounts",
    summary: "List the person's linked accounts, by server",
    response: responses.connectors,
  },
  amendAccount: {
    route: "PATCH /v1/account/accounts/{id}",
    summary: "Label a linked account, or make it the default",
    body: accountUpdate,
  },
  unlinkAccount: { route: "DELETE /v1/account/accounts/{id}", summary: "Unlink an account" },
  listServers: {
    route: "GET /v1/account/servers",
    summary: "List the servers that the person can use",
    response: responses.servers,
  },
  listApprovals: {
    route: "GET /v1/account/approvals",
    summary: "List the calls that wait for the person's approval",
    response: responses.approvals,
  },
  decideApproval: {
    route: "POST /v1/account/approvals/{id}",
    summary: "Approve or deny a call",
    body: approvalDecision,
    response: responses.approval,
  },

  getConsent: {
    route: "GET /v1/consent/{id}/context",
    summary: "Get what a consent page must show",
    response: responses.consentContext,
  },
  confirmConsent: {
    route: "POST /v1/consent/{id}/confirm",
    summary: "Allow some of the scopes",
    body: consentConfirmation,
    response: responses.returnTo,
  },
  abortConsent: { route: "POST /v1/consent/{id}/abort", summary: "Deny the request", response: responses.returnTo },

  mintToken: {
    route: "POST /v1/delegations",
    summary: "Mint a token with which an agent acts for a person",
    body: mintRequest,
    response: responses.mintedToken,
  },
};
