import { type OAuthError, type OAuthErrorCode, PageError, type PageErrorDetails } from "../../platform/errors.ts";
import type { Brand } from "./brand.ts";
import { contactLink, redirectDestination } from "./components.ts";
import { html } from "./html.ts";
import type { Page } from "./layout.ts";

const TITLES: Partial<Record<OAuthErrorCode, string>> = {
  invalid_client: "This app cannot be used",
  not_found: "Not found",
  too_many_requests: "Too many requests",
  temporarily_unavailable: "Not available right now",
};

export function problemPage(error: OAuthError, requestId: string, { contact }: Brand): Page {
  const details: PageErrorDetails =
    error instanceof PageError ? error.details : { title: TITLES[error.code] ?? "That did not work" };
  const { title, steps, facts, returnTo } = details;
  const rows = Object.entries({ ...facts, Error: [error.code], Reference: [requestId] });
  const body = html`<div class="card">
<h1>${title}</h1>
<p>${error.message}</p>
${steps && html`<ol>${steps.map((step) => html`<li>${step}</li>`)}</ol>`}
<dl class="facts">${rows.map(([name, values]) => html`<dt>${name}</dt><dd>${values.map((value) => html`<div><code>${value}</code></div>`)}</dd>`)}</dl>
${returnTo && html`<p>If you trust it, <a href="${returnTo}">go back to ${redirectDestination(returnTo)}</a> with this error.</p>`}
${contact && html`<p class="quiet">For help, ask ${contactLink(contact)}.</p>`}
</div>`;
  return { title, body };
}
