import type { UnreadableApproval } from "../../domain/approvals/unreadable.ts";
import type { ApprovalView } from "../../domain/approvals/view.ts";
import { bidiIsolate, hiddenInput, paramRows, signOutForm, timeAgo } from "./components.ts";
import { type Html, html } from "./html.ts";
import type { Page } from "./layout.ts";

const OUTCOMES = {
  pending: ["warn", "This waits for someone else."],
  approved: ["good", "Approved. The call goes through once, if it is made within 15 minutes."],
  spent: ["good", "Approved, and the call has been made."],
  denied: ["bad", "Denied."],
  expired: ["bad", "This has expired."],
} as const;

/** Shows invisible and bidirectional control characters as `\uXXXX`, so that they cannot hide or reorder text. */
function escapeInvisible(text: string): string {
  const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/(?![\n ])[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]/gu, (one) =>
    one.split("").map(escapeUnit).join(""),
  );
}

function whoApproves({ approvers, answeredBy }: ApprovalView["rules"][number]): string {
  if (answeredBy) return `Answered by ${answeredBy}.`;
  const names = approvers?.map((name) =>
    name === "user:*" ? "anyone else" : name.replace("user:", "").replace("group:", "the group "),
  );
  return `For ${names?.join(" or ") ?? "the caller"} to answer.`;
}

export function approvalCard(view: ApprovalView, csrfToken: string, heading: (text: Html) => Html): Html {
  const { id, state, canDecide, caller, client, server, tool, activity, rules } = view;
  const [tone, outcome] = OUTCOMES[state];
  return html`<div class="card">
${heading(bidiIsolate(escapeInvisible(activity ?? tool.title ?? tool.name)))}
${!canDecide && html`<p class="notice ${tone}" role="status">${outcome}</p>`}
<dl class="facts">
<dt>Asked by</dt><dd><strong>${bidiIsolate(caller.username ?? caller.subject)}</strong>, ${timeAgo(view.requestedAt)}${caller.actor && html`<small>By way of the agent ${bidiIsolate(caller.actor)}</small>`}</dd>
<dt>App</dt><dd>${bidiIsolate(client.name)} <span class="badge ${client.verified ? "good" : "warn"}">${client.verified ? "Verified" : "Not verified"}</span><small><code>${client.id}</code></small></dd>
<dt>Tool</dt><dd><code>${escapeInvisible(tool.name)}</code> on ${bidiIsolate(server.name)}${tool.risk && html` <span class="badge ${tool.risk === "Low" ? "good" : "warn"}">${tool.risk} risk</span>`}</dd>
${paramRows(server.params)}${view.account && html`<dt>Account</dt><dd>${bidiIsolate(escapeInvisible(view.account))}</dd>`}
${rules.map((rule) => html`<dt>Rule</dt><dd><code>${rule.name}</code> ${rule.message && bidiIsolate(rule.message)}<small>${bidiIsolate(whoApproves(rule))}</small></dd>`)}
</dl>
<p class="quiet">With just these arguments, once:</p>
<pre class="arguments">${escapeInvisible(JSON.stringify(view.arguments, null, 2))}</pre>
${view.answers !== undefined && html`<p class="quiet">The server has asked the caller for more, and this goes on with their answers:</p><pre class="arguments">${escapeInvisible(JSON.stringify(view.answers, null, 2))}</pre>`}
${
  canDecide &&
  html`<form method="post" action="/approvals/${id}">${hiddenInput("form_token", csrfToken)}
<div class="actions"><button name="decision" value="deny">Deny</button>
<button name="decision" value="allow" class="primary">Approve</button></div></form>`
}
</div>`;
}

export function unreadableApprovalNotice({ server, subject, requestedAt, problem }: UnreadableApproval): Html {
  return html`<p class="notice warn">${bidiIsolate(subject)} asked for approval on ${bidiIsolate(server)}, ${timeAgo(requestedAt)}. ${problem}</p>`;
}

export function approvalPage(view: ApprovalView, csrfToken: string): Page {
  const body = html`${approvalCard(view, csrfToken, (text) => html`<h1>${text}</h1>`)}
<p class="quiet"><a href="/account">All that waits for you</a></p>`;
  return {
    title: "Approve a call",
    body,
    isWide: true,
    headerAction: signOutForm(csrfToken, `/approvals/${view.id}`, "Sign out"),
  };
}
