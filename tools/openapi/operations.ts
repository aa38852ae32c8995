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
import * as answers from "./responses.ts";

/** Queries and bodies are the very schemas that the routes parse with. */
export interface Operation {
  route: `${"GET" | "POST" | "PATCH" | "DELETE"} /v1/${string}`;
  summary: string;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** With none it is 204. */
  response?: z.ZodType;
}

const delegated = z.object({
  delegated: z.enum(["true", "false"]).optional().describe("Also tokens that were minted or exchanged."),
});

export const OPERATIONS: Record<string, Operation> = {
  listEvents: {
    route: "GET /v1/admin/audit",
    summary: "Search the audit trail",
    query: auditQuery,
    response: answers.auditPage,
  },
  getManifest: {
    route: "GET /v1/admin/audit/manifest",
    summary: "The keys and heads that a verifier starts from",
    response: answers.manifest,
  },
  getEvidence: {
    route: "GET /v1/admin/audit/evidence",
    summary: "Events and checkpoints as they are stored",
    query: evidenceQuery,
    response: answers.evidence,
  },
  listAnomalies: {
    route: "GET /v1/admin/anomalies",
    summary: "List anomalies, the newest first",
    query: paging,
    response: answers.anomalies,
  },
  listGrants: {
    route: "GET /v1/admin/grants",
    summary: "List grants, the newest first",
    query: grantQuery,
    response: answers.grants,
  },
  revokeGrant: { route: "DELETE /v1/admin/grants/{id}", summary: "Revoke a grant", response: answers.revoked },
  revoke: {
    route: "POST /v1/admin/revocations",
    summary: "Revoke by grant, person, client or server",
    body: revocation,
    response: answers.revoked,
  },
  listKeys: { route: "GET /v1/admin/keys", summary: "List the signing keys", response: answers.keys },
  rotateKeys: {
    route: "POST /v1/admin/keys/rotate",
    summary: "Rotate the signing keys",
    body: rotation,
    response: answers.keys,
  },
  listWebhooks: {
    route: "GET /v1/admin/webhooks",
    summary: "List webhooks, with their backlogs",
    response: answers.webhooks,
  },
  redeliverFailed: {
    route: "POST /v1/admin/webhooks/{id}/redeliver",
    summary: "Send again all that failed of the webhook with this name",
    response: answers.queued,
  },
  listDeliveries: {
    route: "GET /v1/admin/deliveries",
    summary: "List deliveries, the newest first",
    query: deliveryQuery,
    response: answers.deliveries,
  },
  redeliver: {
    route: "POST /v1/admin/deliveries/{id}/redeliver",
    summary: "Send one delivery again",
    response: answers.queued,
  },

  getAccount: {
    route: "GET /v1/account",
    summary: "The person, with their approvals, apps and servers",
    query: delegated,
    response: answers.account,
  },
  listActivity: {
    route: "GET /v1/account/activity",
    summary: "What was done in their name, the newest first",
    query: auditPaging,
    response: answers.activity,
  },
  listApps: {
    route: "GET /v1/account/apps",
    summary: "Their connected apps",
    query: delegated,
    response: answers.apps,
  },
  disconnectApp: { route: "DELETE /v1/account/apps/{id}", summary: "Revoke one of them" },
  listAccounts: {
    route: "GET /v1/account/accounts",
    summary: "Their linked accounts, by server",
    response: answers.connectors,
  },
  amendAccount: {
    route: "PATCH /v1/account/accounts/{id}",
    summary: "Label one, or make it the default",
    body: accountUpdate,
  },
  unlinkAccount: { route: "DELETE /v1/account/accounts/{id}", summary: "Unlink one" },
  listServers: {
    route: "GET /v1/account/servers",
    summary: "The servers that they can use",
    response: answers.servers,
  },
  listApprovals: {
    route: "GET /v1/account/approvals",
    summary: "The calls that wait for their answer",
    response: answers.approvals,
  },
  decideApproval: {
    route: "POST /v1/account/approvals/{id}",
    summary: "Answer one",
    body: approvalDecision,
    response: answers.approval,
  },

  getConsent: {
    route: "GET /v1/consent/{id}/context",
    summary: "What a consent page must show",
    response: answers.consentContext,
  },
  confirmConsent: {
    route: "POST /v1/consent/{id}/confirm",
    summary: "Allow some of the scopes",
    body: consentConfirmation,
    response: answers.returnTo,
  },
  abortConsent: { route: "POST /v1/consent/{id}/abort", summary: "Allow nothing", response: answers.returnTo },

  mintToken: {
    route: "POST /v1/delegations",
    summary: "Mint a token with which an agent acts for a person",
    body: mintRequest,
    response: answers.mintedToken,
  },
};
