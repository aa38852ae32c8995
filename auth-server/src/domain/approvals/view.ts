import { fillParams, type Params, parseJsonLossless, renderActivity } from "@scopeward/core";
import type { ClientDirectory } from "../clients/directory.ts";
import type { Resources } from "../tokens/resources.ts";
import type { ApprovalAccess } from "./decisions.ts";

/** What an approver is shown, on a page or as JSON. */
export interface ApprovalView {
  id: string;
  state: "pending" | "approved" | "denied" | "spent" | "expired";
  canDecide: boolean;
  caller: { subject: string; username?: string; actor?: string };
  client: { id: string; name: string; verified: boolean };
  server: { name: string; url?: string; params?: Params };
  /** The label of the linked account that the call would use. */
  account?: string;
  tool: { name: string; title?: string; risk?: string };
  /** The tool's `activity`, filled in. */
  activity?: string;
  /** Numbers keep their exact digits. */
  arguments: unknown;
  /** The caller's answers to the server's questions, in a later round of a multi-round call. */
  answers?: unknown;
  rules: { policy: string; name: string; message?: string; approvers?: string[]; answeredBy?: string }[];
  requestedAt: Date;
  expiresAt: Date;
}

export interface ApprovalViewDependencies {
  resources: Resources;
  clients: ClientDirectory;
}

export async function approvalViewOf(
  { resources, clients }: ApprovalViewDependencies,
  { row, request, answerable }: ApprovalAccess,
): Promise<ApprovalView> {
  const { subject, username, actor, clientId, tool } = request;
  const [resource, client] = await Promise.all([
    resources.byRef(row.server_ref),
    clients.find(clientId).catch(() => undefined),
  ]);
  const { title, risk, activity } = resource?.policy.tools.get(tool) ?? {};
  const args = parseJsonLossless(request.arguments);
  return {
    id: row.id,
    state: row.is_live || row.state === "spent" || row.state === "denied" ? row.state : "expired",
    canDecide: answerable.length > 0,
    caller: { subject, username, actor },
    client: { id: clientId, name: client?.name ?? clientId, verified: client?.isTrusted ?? false },
    server: {
      name: resource?.displayName ?? row.server_ref,
      url: resource && fillParams(resource.url, request.params),
      params: request.params,
    },
    account: request.account?.label,
    tool: { name: tool, title, risk },
    activity: activity && renderActivity(activity, args),
    arguments: args,
    answers: request.answers && parseJsonLossless(request.answers),
    rules: request.requirements.map(({ policy, rule: name, message, approvers }, at) => ({
      policy,
      name,
      message,
      approvers,
      answeredBy: row.decisions.find(({ answers }) => answers.includes(at))?.name,
    })),
    requestedAt: row.created_at,
    expiresAt: row.expires_at,
  };
}
