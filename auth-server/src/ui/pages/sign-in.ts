import type { AuthorizationRequest } from "../../platform/database/column-types.ts";
import { bidiIsolate, hiddenInput, redirectDestination } from "./components.ts";
import { type Html, html } from "./html.ts";
import type { Page } from "./layout.ts";

export interface SignInView {
  next: string;
  csrfToken: string;
  providers: { name: string; displayName: string }[];
  hasLocalUsers: boolean;
  requestSummary?: AuthorizationRequest["summary"];
  problem?: string;
  username?: string;
  isSignedOut?: boolean;
}

export function signInPage(view: SignInView): Page {
  const { providers, hasLocalUsers, requestSummary, problem, isSignedOut } = view;
  const fields = html`${hiddenInput("form_token", view.csrfToken)}${hiddenInput("next", view.next)}`;
  // After a sign-out, force a new login at the provider. Otherwise the next person at this browser would be signed in
  // as the previous one.
  const askAgain = (isSignedOut || problem !== undefined) && hiddenInput("ask_again", "true");
  const button = ({ name, displayName }: SignInView["providers"][number]): Html =>
    html`<form method="post" action="/sign-in/${name}">${fields}${askAgain}
<button class="primary block">Continue with ${displayName}</button></form>`;
  const body = html`<div class="card">
<h1>Sign in</h1>
${isSignedOut && html`<p class="notice good" role="status">You are signed out here. Your connected apps keep working.</p>`}
${problem && html`<p class="notice bad" role="alert">${problem}</p>`}
${requestSummary ? describeRequest(requestSummary) : html`<p class="quiet">See the apps that act for you, and the servers that you can use.</p>`}
${providers.map(button)}
${providers.length > 0 && hasLocalUsers && html`<p class="divider">or</p>`}
${hasLocalUsers && passwordForm(view, fields)}
${
  providers.length === 0 &&
  !hasLocalUsers &&
  html`<p class="notice warn">No way to sign in has been set up. Whoever runs this server must add an OIDC provider or local users.</p>`
}
</div>`;
  return { title: "Sign in", body, mayRedirectOffSite: true };
}

function describeRequest({
  client,
  isVerified,
  server,
  scopes,
  redirectUri,
}: NonNullable<SignInView["requestSummary"]>): Html {
  return html`<p><strong>${bidiIsolate(client)}</strong>${!isVerified && " (not verified)"} wants to use
${server ? html`<strong>${bidiIsolate(server)}</strong>` : "an MCP server"} for you${redirectUri && html`, and to send you back to ${redirectDestination(redirectUri)}`}.</p>
<p class="quiet">${scopes.length > 0 && html`It asks for ${scopes.map((scope, index) => html`${index > 0 && ", "}<code>${scope}</code>`)}. `}You choose what it gets after you sign in.</p>`;
}

function passwordForm({ username = "", providers }: SignInView, fields: Html): Html {
  return html`<form method="post" action="/sign-in">${fields}
<label class="field">Username<input name="username" value="${username}" autocomplete="username" autocapitalize="none" spellcheck="false" required></label>
<label class="field">Password<input name="password" type="password" autocomplete="current-password" required></label>
<button class="${providers.length > 0 ? "block" : "primary block"}">Sign in</button>
</form>`;
}

export function signInPath(next: string): string {
  return `/sign-in?${new URLSearchParams({ next })}`;
}
