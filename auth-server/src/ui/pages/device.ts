import { bidiIsolate } from "./components.ts";
import { html } from "./html.ts";
import type { Page } from "./layout.ts";

export function userCodePage(wrongCode?: string): Page {
  const body = html`<div class="card">
<h1>Connect an agent</h1>
${wrongCode && html`<p class="notice bad" role="alert">That code is wrong, has expired, or has been answered.</p>`}
<p class="quiet">Enter the code that your agent or terminal shows. Never enter one that someone else has sent you.</p>
<form method="get" action="/device">
<label class="field">Code<input name="user_code" value="${wrongCode}" placeholder="BCDF-GHJK" autocomplete="off" autocapitalize="characters" spellcheck="false" required></label>
<button class="primary block">Continue</button>
</form>
</div>`;
  // The form can redirect to a custom consent page.
  return { title: "Connect an agent", body, mayRedirectOffSite: true };
}

export function deviceAnsweredPage(clientName: string, isAllowed: boolean): Page {
  const title = isAllowed ? "Connected" : "Not connected";
  const outcome = isAllowed
    ? html`carries on by itself in a few seconds. You can take this back on <a href="/account">your account page</a>.`
    : "has been given nothing.";
  const body = html`<div class="card">
<h1>${title}</h1>
<p><strong>${bidiIsolate(clientName)}</strong> ${outcome}</p>
<p class="quiet">You can close this page.</p>
</div>`;
  return { title, body };
}
