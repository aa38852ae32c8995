import { bindingDigestOf, previewDigestOf, type SignInPreview } from "../../domain/connected-accounts/link-form.ts";
import { linkPath } from "../../domain/connected-accounts/link-url.ts";
import { MAX_ACCOUNTS, MAX_LABEL } from "../../domain/connected-accounts/store.ts";
import type { AccountView, ConnectorView } from "../../domain/connected-accounts/view.ts";
import type { Person } from "../../domain/people/people.ts";
import type { Connector, Resource } from "../../domain/tokens/resources.ts";
import { bidiIsolate, hiddenInput, timeAgo } from "./components.ts";
import { type Html, html } from "./html.ts";
import type { Page } from "./layout.ts";
import { badge, pathWith } from "./tables.ts";

export interface LinkView {
  person: Person;
  resource: Resource;
  connector: Connector;
  accounts: AccountView[];
  /** The account that the new one will replace. */
  replaced?: AccountView;
  csrfToken: string;
  label?: string;
  next?: string;
  /** The person has already allowed the app, so `next` returns them to it. */
  hasConsented?: boolean;
  isLinked?: boolean;
  signIn?: SignInPreview;
  problem?: string;
}

function statusBadges({ isDefault, works }: AccountView): Html {
  return html`${isDefault && html` ${badge("good", "Default")}`}${!works && html` ${badge("bad", "Must be linked again")}`}`;
}

function relinkAction(
  linkUrl: string,
  { id, works }: AccountView,
  isKey: boolean,
  query?: { next?: string; allowed?: string },
): Html | false {
  const text = works ? "Replace the key" : "Link it again";
  return (isKey || !works) && html` · <a href="${pathWith(linkUrl, { replaces: id, ...query })}">${text}</a>`;
}

export function linkPage(view: LinkView): Page {
  const { person, resource, connector, accounts, replaced, next, hasConsented, isLinked, signIn, problem } = view;
  const { name } = connector;
  const body = html`<div class="card">
<h1>${isLinked ? html`Your ${bidiIsolate(name)} account is linked` : html`Link your ${bidiIsolate(name)} account`}</h1>
${isLinked && html`<p class="notice good" role="status">You can go back to your app, and make the call again.${connector.oauth?.discover && " If it could not connect, connect it again."}</p>`}
${problem && html`<p class="notice bad" role="alert">${problem}</p>`}
<p><strong>${bidiIsolate(resource.displayName)}</strong> will use this account as you when you call it. Your app never sees the credential.</p>
<dl class="facts">
<dt>Server</dt><dd><code>${resource.url}</code>${resource.serverUrl.hasParams && ", in all of its workspaces"}</dd>
${signIn && html`<dt>You sign in at</dt><dd><strong>${signIn.host}</strong></dd>`}
${Boolean(signIn?.scopes.length) && html`<dt>It asks for</dt><dd>${signIn?.scopes.map((scope) => html`<div><code>${scope}</code></div>`)}</dd>`}
${accounts.length > 0 && html`<dt>Linked</dt><dd>${accounts.map((account) => html`<div>${bidiIsolate(account.label)}${statusBadges(account)}${account !== replaced && relinkAction(linkPath(resource.ref), account, Boolean(connector.apiKey), { next, allowed: hasConsented ? "true" : undefined })}</div>`)}</dd>`}
</dl>
${replaced || accounts.length < MAX_ACCOUNTS ? linkForm(view) : html`<p class="notice warn">You have the limit of ${MAX_ACCOUNTS} accounts here. Unlink one first.</p>`}
<p class="quiet footnote">${next ? html`<a href="${next}">${hasConsented ? "Return to the app without linking" : "Go back"}</a>` : html`Unlink it at any time on <a href="/account#linked">your account page</a>.`}</p>
</div>
<div class="signed-in"><span>Signed in as <strong>${bidiIsolate(person.username ?? person.displayName)}</strong></span></div>`;
  return { title: `Link ${name}`, body, mayRedirectOffSite: true };
}

function linkForm(view: LinkView): Html {
  const { resource, connector, accounts, replaced, csrfToken, label, next, hasConsented, signIn } = view;
  const { name, apiKey } = connector;
  const buttonText = replaced
    ? html`Link ${bidiIsolate(replaced.label)} again`
    : accounts.length > 0
      ? "Link another account"
      : apiKey
        ? "Link"
        : html`Continue to ${bidiIsolate(name)}`;
  return html`<form method="post" action="${linkPath(resource.ref)}">${hiddenInput("form_token", csrfToken)}${hiddenInput("binding", bindingDigestOf(connector))}${signIn && hiddenInput("shown", previewDigestOf(signIn))}
${next && hiddenInput("next", next)}${hasConsented && hiddenInput("allowed", "true")}${replaced && hiddenInput("replaces", replaced.id)}
${apiKey?.instructions && html`<p>${bidiIsolate(apiKey.instructions)}</p>`}
${apiKey && html`<label class="field">API key<input type="password" name="key" required autocomplete="off"></label>`}
<label class="field">Label (optional)<input name="label" value="${label}" maxlength="${MAX_LABEL}" placeholder="Such as work" autocomplete="off"></label>
<button class="primary block">${buttonText}</button></form>`;
}

/** For the account page. */
export function connectorCard(view: ConnectorView, csrfToken: string): Html {
  const { server, provider, linkUrl, takesKeys, accounts } = view;
  const row = (account: AccountView): Html => {
    const { id, label, isDefault, works, linkedAt } = account;
    const form = (fields: Html): Html =>
      html`<form method="post" action="/account/accounts/${id}">${hiddenInput("form_token", csrfToken)}${fields}</form>`;
    return html`<div class="row linked">
<div><strong>${bidiIsolate(label)}</strong>${statusBadges(account)}<small>Linked ${timeAgo(linkedAt)}${linkUrl && relinkAction(linkUrl, account, takesKeys)}</small>
<details><summary>Rename<span class="unseen"> ${label}</span></summary>${form(
      html`<label class="field">New label<input name="label" value="${label}" maxlength="${MAX_LABEL}" required></label><button name="do" value="rename">Save</button>`,
    )}</details></div>
${!isDefault && works && form(html`<button name="do" value="default" aria-label="Make default: ${label}">Make default</button>`)}
${form(html`<button name="do" value="unlink" class="danger" aria-label="Unlink ${label}">Unlink</button>`)}
</div>`;
  };
  return html`<div class="card">
<h3>${bidiIsolate(provider)}${provider !== server.name && html` <span class="quiet">for</span> ${bidiIsolate(server.name)}`}</h3>
${accounts.map(row)}
${linkUrl && html`<p><a href="${linkUrl}">Link ${accounts.length > 0 ? "another" : "your"} ${bidiIsolate(provider)} account</a></p>`}
</div>`;
}
