import type { UnreadableApproval } from "../../domain/approvals/unreadable.ts";
import type { ApprovalView } from "../../domain/approvals/view.ts";
import { type Html, html } from "./html.ts";
import type { Page } from "./layout.ts";
import { ago, hidden, named, paramRows, signOutForm } from "./parts.ts";

const OUTCOMES = {
  pending: ["warn", "This waits for someone else."],
  approved: ["good", "Approved. The call goes through once, if it is made within 15 minutes."],
  spent: ["good", "Approved, and the call has been made."],
  denied: ["bad", "Denied."],
  expired: ["bad", "This has expired."],
} as const;

/** What cannot be seen, or would reorder the text around it, is spelt out. */
function visible(text: string): string {
  const spelt = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/(?![\n ])[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]/gu, (one) =>
    one.split("").map(spelt).join(""),
  );
}

function whoApproves({ approvers, answeredBy }: ApprovalView["rules"][number]): string {
  if (answeredBy) return `Answered by ${answeredBy}.`;
  const names = approvers?.map((name) =>
    name === "user:*" ? "anyone else" : name.replace("user:", "").replace("group:", "the group "),
  );
  return `For ${names?.join(" or ") ?? "the caller"} to answer.`;
}

export function approvalCard(view: ApprovalView, formToken: string, heading: (text: Html) => Html): Html {
  const { id, state, canDecide, caller, client, server, tool, activity, rules } = view;
  const [tone, outcome] = OUTCOMES[state];
  return html`<div class="card">
${heading(named(visible(activity ?? tool.title ?? tool.name)))}
${!canDecide && html`<p class="notice ${tone}" role="status">${outcome}</p>`}
<dl class="facts">
<dt>Asked by</dt><dd><strong>${named(caller.username ?? caller.subject)}</strong>, ${ago(view.requestedAt)}${caller.actor && html`<small>By way of the agent ${named(caller.actor)}</small>`}</dd>
<dt>App</dt><dd>${named(client.name)} <span class="badge ${client.verified ? "good" : "warn"}">${client.verified ? "Verified" : "Not verified"}</span><small><code>${client.id}</code></small></dd>
<dt>Tool</dt><dd><code>${visible(tool.name)}</code> on ${named(server.name)}${tool.risk && html` <span class="badge ${tool.risk === "Low" ? "good" : "warn"}">${tool.risk} risk</span>`}</dd>
${paramRows(server.params)}${view.account && html`<dt>Account</dt><dd>${named(visible(view.account))}</dd>`}
${rules.map((rule) => html`<dt>Rule</dt><dd><code>${rule.name}</code> ${rule.message && named(rule.message)}<small>${named(whoApproves(rule))}</small></dd>`)}
</dl>
<p class="quiet">With just these arguments, once:</p>
<pre class="arguments">${visible(JSON.stringify(view.arguments, null, 2))}</pre>
${view.answers !== undefined && html`<p class="quiet">The server has asked the caller for more, and this goes on with their answers:</p><pre class="arguments">${visible(JSON.stringify(view.answers, null, 2))}</pre>`}
${
  canDecide &&
  html`<form method="post" action="/approvals/${id}">${hidden("form_token", formToken)}
<div class="actions"><button name="decision" value="deny">Deny</button>
<button name="decision" value="allow" class="primary">Approve</button></div></form>`
}
</div>`;
}

export function unreadableApprovalNotice({ server, subject, requestedAt, problem }: UnreadableApproval): Html {
  return html`<p class="notice warn">${named(subject)} asked for approval on ${named(server)}, ${ago(requestedAt)}. ${problem}</p>`;
}

export function approvalPage(view: ApprovalView, formToken: string): Page {
  const body = html`${approvalCard(view, formToken, (text) => html`<h1>${text}</h1>`)}
<p class="quiet"><a href="/account">All that waits for you</a></p>`;
  return {
    title: "Approve a call",
    body,
    isWide: true,
    corner: signOutForm(formToken, `/approvals/${view.id}`, "Sign out"),
  };
}
