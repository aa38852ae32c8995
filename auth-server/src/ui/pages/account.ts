import type { PersonActivity } from "../../domain/account-page/activity.ts";
import type { ClientSetup } from "../../domain/account-page/client-setups.ts";
import type { AccountOverview, ConnectedApp, UsableServer } from "../../domain/account-page/overview.ts";
import { activitySection } from "./activity.ts";
import { approvalCard, unreadableApprovalNotice } from "./approval.ts";
import type { Brand } from "./brand.ts";
import { bidiIsolate, contactLink, hiddenInput, scopeChips, signOutForm, timeAgo } from "./components.ts";
import { type Html, html } from "./html.ts";
import type { Page } from "./layout.ts";
import { connectorCard } from "./link.ts";

const NO_CALL_EVENTS = "Calls to this server are not shown in your activity.";

export interface AccountPageView {
  csrfToken: string;
  hasRevoked: boolean;
  /** The revoked app used an external server. */
  wasExternal: boolean;
  withDelegated: boolean;
  isAdmin: boolean;
  /** Absent if the audit log cannot be read. */
  activity: PersonActivity | undefined;
}

export function accountPage(
  { person, approvals, unreadableApprovals, hasMoreApprovals, apps, servers, connectors }: AccountOverview,
  { csrfToken, hasRevoked, wasExternal, withDelegated, isAdmin, activity }: AccountPageView,
  { contact }: Brand,
): Page {
  const noServers = html`<p class="empty">Nothing has been granted to you yet.${contact && html` To get access, ask ${contactLink(contact)}.`}</p>`;
  const body = html`<h1>${bidiIsolate(person.displayName)}</h1>
<p class="quiet">${person.username && person.username !== person.displayName && html`${bidiIsolate(person.username)} · `}${
    person.groups.length > 0 ? html`Groups: ${bidiIsolate(person.groups.join(", "))}` : "In no group"
  }${isAdmin && html` · <a href="/admin">Open the console</a>`}</p>
${hasRevoked && html`<p class="notice good" role="status">The app's access is revoked.${wasExternal && " The server still accepts the app's last token until that expires."}</p>`}
${approvals.length > 0 && html`<h2>Waiting for your approval</h2>${approvals.map((view) => approvalCard(view, csrfToken, (text) => html`<h3>${text}</h3>`))}`}
${unreadableApprovals?.map(unreadableApprovalNotice)}
${hasMoreApprovals && html`<p class="notice warn">More calls wait. They show as these are answered.</p>`}
<h2>Connected apps</h2>
${apps.length > 0 ? apps.map((app) => appCard(app, csrfToken)) : html`<p class="empty">No app acts for you. Add a server below to one, and it will show here.</p>`}
<p class="quiet">${withDelegated ? html`<a href="/account">Hide agents that were started for you</a>` : html`<a href="/account?delegated=true">Also show agents that were started for you</a>`}</p>
${connectors.length > 0 && html`<h2 id="linked">Linked accounts</h2>${connectors.map((view) => connectorCard(view, csrfToken))}`}
<h2>Servers that you can use</h2>
${servers.length > 0 ? servers.map(serverCard) : noServers}
<h2>Your activity</h2>
${activity ? activitySection(activity) : html`<p class="notice warn">It cannot be read now. Try again later.</p>`}`;
  return { title: "Your account", body, isWide: true, headerAction: signOutForm(csrfToken, "/account", "Sign out") };
}

function connectionMethodOf({ kind, client, actors }: ConnectedApp): Html {
  const ways = {
    consent: html`by way of ${client.redirectHost}`,
    device: html`with a code`,
    enterprise: html`by your company's identity provider`,
    exchange: html`by an app that you use`,
    minted: html`for ${bidiIsolate(actors.join(", "))}`,
  };
  return ways[kind];
}

function minutesIn(seconds: number): string {
  return seconds <= 60 ? "a minute" : `${Math.ceil(seconds / 60)} minutes`;
}

function appCard(app: ConnectedApp, csrfToken: string): Html {
  const { id, client, server, scopes, connectedAt, lastUsedAt } = app;
  return html`<div class="card row">
<div>
<h3>${bidiIsolate(client.name)} <span class="quiet">uses</span> ${bidiIsolate(server.name)}${server.params && html` <span class="quiet">in</span> ${Object.values(server.params).join(" / ")}`}</h3>
<p class="quiet">Last used ${timeAgo(lastUsedAt)} · Connected ${timeAgo(connectedAt)}, ${connectionMethodOf(app)}</p>
${server.external && html`<p class="quiet">On this server, revoking takes effect within ${minutesIn(server.external.tokenLifetimeSeconds)}. ${NO_CALL_EVENTS}</p>`}
${scopeChips(scopes)}
</div>
<form method="post" action="/account/apps/${id}/revoke">${hiddenInput("form_token", csrfToken)}
<button class="danger" aria-label="Revoke ${client.name} on ${server.name}">Revoke</button></form>
</div>`;
}

function serverCard({ name, url, scopes, limitedToClients, setup, external, problem }: UsableServer): Html {
  return html`<div class="card">
<h3>${bidiIsolate(name)}</h3>
${problem && html`<p class="notice warn">${problem}</p>`}
<pre class="copy">${url}</pre>
${url.includes("{") && html`<p class="quiet">Put your own value in place of each name in braces. What you may do can depend on it.</p>`}
${scopeChips(scopes)}
${limitedToClients && html`<p class="quiet">Some of this is granted only through certain apps.</p>`}
${external && html`<p class="quiet">${NO_CALL_EVENTS}</p>`}
<details><summary>Add it to your app</summary><dl class="setups">${setup.map(setupEntry)}</dl></details>
</div>`;
}

function setupEntry({ client, instructions, snippet, link }: ClientSetup): Html {
  return html`<dt>${client}</dt><dd><p>${link && html`<a href="${link}">Add to ${client}</a>. `}${instructions}</p>${
    snippet && html`<pre class="copy">${snippet}</pre>`
  }</dd>`;
}
