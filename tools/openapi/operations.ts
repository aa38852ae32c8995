import * as z from "zod";
import { auditPaging, auditQuery } from "../../auth-server/src/audit/reading.ts";
import { confirmation } from "../../auth-server/src/oauth/authorization/consent-api.ts";
import { delegation } from "../../auth-server/src/oauth/delegation/minting.ts";
import {
  deliveryQuery,
  evidenceQuery,
  grantQuery,
  paging,
  revocation,
  rotation,
} from "../../auth-server/src/web/admin/queries.ts";
import { decision } from "../../auth-server/src/web/approval-routes.ts";
import { amendment } from "../../auth-server/src/web/connected-account-routes.ts";
import * as answers from "./answers.ts";

/** Queries and bodies are the very schemas that the routes parse with. */
export interface Operation {
  route: `${"GET" | "POST" | "PATCH" | "DELETE"} /v1/${string}`;
  summary: string;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** With none it is 204. */
  answer?: z.ZodType;
}

const delegated = z.object({
  delegated: z.enum(["true", "false"]).optional().describe("Also tokens that were minted or exchanged."),
});

export const OPERATIONS: Record<string, Operation> = {
  listEvents: {
    route: "GET /v1/admin/audit",
    summary: "Search the audit trail",
    query: auditQuery,
    answer: answers.auditPage,
  },
  getManifest: {
    route: "GET /v1/admin/audit/manifest",
    summary: "The keys and heads that a verifier starts from",
    answer: answers.manifest,
  },
  getEvidence: {
    route: "GET /v1/admin/audit/evidence",
    summary: "Events and checkpoints as they are stored",
    query: evidenceQuery,
    answer: answers.evidence,
  },
  listAnomalies: {
    route: "GET /v1/admin/anomalies",
    summary: "List anomalies, the newest first",
    query: paging,
    answer: answers.anomalies,
  },
  listGrants: {
    route: "GET /v1/admin/grants",
    summary: "List grants, the newest first",
    query: grantQuery,
    answer: answers.grants,
  },
  revokeGrant: { route: "DELETE /v1/admin/grants/{id}", summary: "Revoke a grant", answer: answers.revoked },
  revoke: {
    route: "POST /v1/admin/revocations",
    summary: "Revoke by grant, person, client or server",
    body: revocation,
    answer: answers.revoked,
  },
  listKeys: { route: "GET /v1/admin/keys", summary: "List the signing keys", answer: answers.keys },
  rotateKeys: {
    route: "POST /v1/admin/keys/rotate",
    summary: "Rotate the signing keys",
    body: rotation,
    answer: answers.keys,
  },
  listWebhooks: {
    route: "GET /v1/admin/webhooks",
    summary: "List webhooks, with their backlogs",
    answer: answers.webhooks,
  },
  redeliverFailed: {
    route: "POST /v1/admin/webhooks/{id}/redeliver",
    summary: "Send again all that failed of the webhook with this name",
    answer: answers.queued,
  },
  listDeliveries: {
    route: "GET /v1/admin/deliveries",
    summary: "List deliveries, the newest first",
    query: deliveryQuery,
    answer: answers.deliveries,
  },
  redeliver: {
    route: "POST /v1/admin/deliveries/{id}/redeliver",
    summary: "Send one delivery again",
    answer: answers.queued,
  },

  getAccount: {
    route: "GET /v1/account",
    summary: "The person, with their approvals, apps and servers",
    query: delegated,
    answer: answers.account,
  },
  listActivity: {
    route: "GET /v1/account/activity",
    summary: "What was done in their name, the newest first",
    query: auditPaging,
    answer: answers.activity,
  },
  listApps: { route: "GET /v1/account/apps", summary: "Their connected apps", query: delegated, answer: answers.apps },
  disconnectApp: { route: "DELETE /v1/account/apps/{id}", summary: "Revoke one of them" },
  listAccounts: {
    route: "GET /v1/account/accounts",
    summary: "Their linked accounts, by server",
    answer: answers.connectors,
  },
  amendAccount: {
    route: "PATCH /v1/account/accounts/{id}",
    summary: "Label one, or make it the default",
    body: amendment,
  },
  unlinkAccount: { route: "DELETE /v1/account/accounts/{id}", summary: "Unlink one" },
  listServers: { route: "GET /v1/account/servers", summary: "The servers that they can use", answer: answers.servers },
  listApprovals: {
    route: "GET /v1/account/approvals",
    summary: "The calls that wait for their answer",
    answer: answers.approvals,
  },
  decideApproval: {
    route: "POST /v1/account/approvals/{id}",
    summary: "Answer one",
    body: decision,
    answer: answers.approval,
  },

  getConsent: {
    route: "GET /v1/consent/{id}/context",
    summary: "What a consent page must show",
    answer: answers.consentContext,
  },
  confirmConsent: {
    route: "POST /v1/consent/{id}/confirm",
    summary: "Allow some of the scopes",
    body: confirmation,
    answer: answers.returnTo,
  },
  abortConsent: { route: "POST /v1/consent/{id}/abort", summary: "Allow nothing", answer: answers.returnTo },

  mintToken: {
    route: "POST /v1/delegations",
    summary: "Mint a token with which an agent acts for a person",
    body: delegation,
    answer: answers.mintedToken,
  },
};
