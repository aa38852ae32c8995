import { splitRef } from "@scopeward/crds";
import type { ConsentContext, ScopeView } from "../../domain/consent/context.ts";
import type { ConsentOffer } from "../../domain/consent/offer.ts";
import type { Brand } from "./brand.ts";
import { bidiIsolate, contactLink, hiddenInput, paramRows, redirectDestination, signOutForm } from "./components.ts";
import { type Html, html } from "./html.ts";
import type { Page } from "./layout.ts";

interface ConsentForm {
  action: string;
  csrfToken: string;
}

interface ConsentState {
  isNothingTicked: boolean;
  /** The app may be unable to connect until the person has linked an account. */
  needsLink: boolean;
}

export function consentPage(
  context: ConsentContext,
  form: ConsentForm,
  brand: Brand,
  { isNothingTicked, needsLink }: ConsentState,
): Page {
  const { client, server, redirect, device, scopes, person, connector } = context;
  const body = html`<div class="card">
<h1>Allow ${bidiIsolate(client.name)} to use ${bidiIsolate(server.name)}?</h1>
<dl class="facts">
<dt>App</dt><dd>${verificationBadge(client, brand)}</dd>
<dt>Server</dt><dd><code>${server.url}</code></dd>
${paramRows(server.params)}
${server.facts && html`<dt>It says</dt><dd>${server.facts.map(({ label, value }) => html`<div>${bidiIsolate(label)}: ${bidiIsolate(value)}</div>`)}</dd>`}
${connector && html`<dt>${bidiIsolate(connector.provider)}</dt><dd>${accountsLine(connector, needsLink)}</dd>`}
${redirect && html`<dt>Returns to</dt><dd>${redirectDestination(redirect.uri)}<small><code>${redirect.uri}</code></small></dd>`}
${device && html`<dt>Code</dt><dd><strong>${device.userCode}</strong></dd>`}
</dl>
${device && html`<p class="notice warn">Go on only if you have just started this yourself, and it shows you the same code. If someone sent you this link, they would get your access.</p>`}
${
  redirect &&
  redirect.kind !== "web" &&
  html`<p class="notice warn">Any program on this device could ask under this name. Go on only if you have just started this yourself.</p>`
}
<form method="post" action="${form.action}">${hiddenInput("form_token", form.csrfToken)}
${isNothingTicked && html`<p class="notice bad" role="alert">Tick at least one permission, or choose Deny.</p>`}
<fieldset><legend>It will be able to</legend>${scopes.map((scope, index) => scopeCheckbox(scope, index, !isNothingTicked))}</fieldset>
<div class="actions">
<button name="decision" value="deny">Deny</button>
<button name="decision" value="allow"${!needsLink && html` class="primary"`}>Allow</button>
</div>
${connector && needsLink && html`<div class="actions"><button name="decision" value="allow_and_link" class="primary">Allow, and link ${bidiIsolate(connector.provider)}</button></div>`}
</form>
<p class="quiet footnote">You can take this back at any time on <a href="/account">your account page</a>.</p>
</div>
${signedInAs(person, form)}`;
  return { title: `Allow ${client.name}?`, body, mayRedirectOffSite: true };
}

function accountsLine(
  { provider, linked, linkUrl }: NonNullable<ConsentContext["connector"]>,
  needsLink: boolean,
): Html {
  if (linked.length > 0)
    return html`It will act as ${bidiIsolate(linked.join(" or "))}.<small><a href="${linkUrl}">Link another account</a></small>`;
  return html`<a href="${linkUrl}"><strong>Link your ${bidiIsolate(provider)} account</strong></a><small>The server needs it. ${needsLink ? "Your app may be unable to connect until you do." : "You can also do this at the first call."}</small>`;
}

function verificationBadge({ verified, source, publisher = "" }: ConsentContext["client"], brand: Brand): Html {
  if (verified)
    return html`<span class="badge good">Verified</span><small>Set up by the admins of ${brand.name}.</small>`;
  const basis = {
    resource: html`Set up by the team that runs the namespace <strong>${publisher}</strong>.`,
    document: html`Its details come from <strong>${publisher}</strong>, which chose the name.`,
    registration: html`It registered itself, and chose its own name.`,
  };
  return html`<span class="badge warn">Not verified</span><small>${basis[source]}</small>`;
}

function scopeCheckbox({ name, description, permits, implies }: ScopeView, index: number, isTicked: boolean): Html {
  return html`<div class="choice">
<input type="checkbox" name="scope" value="${name}" id="scope-${index}" aria-describedby="about-${index}"${isTicked && html` checked`}>
<label for="scope-${index}">${bidiIsolate(description || name)}</label>
<div id="about-${index}">
${permits.length > 0 && html`<ul>${permits.map((line) => html`<li>${bidiIsolate(line)}</li>`)}</ul>`}
<small><code>${name}</code>${implies.length > 0 && html`, which always includes ${implies.map((other, at) => html`${at > 0 && ", "}<code>${other}</code>`)}`}</small>
</div>
</div>`;
}

export function noAccessPage(
  { request, person, client, resource }: ConsentOffer,
  form: ConsentForm,
  brand: Brand,
): Page {
  const identity = { ...client, person, params: resource?.params };
  const contact = resource?.profile.contact ?? brand.contact;
  const owners = resource
    ? html`the team that runs the namespace <strong>${splitRef(resource.ref).namespace}</strong>`
    : "whoever runs the server";
  const server = resource ? html`<strong>${bidiIsolate(resource.displayName)}</strong>` : "any server here";
  const app = html`<strong>${bidiIsolate(client.name)}</strong>`;
  let reason = html`Nothing has been granted to you on ${server}.`;
  if (resource?.policy.grantableTo(identity).size)
    reason = html`What ${app} asks for on ${server} has not been granted to you.`;
  else if (resource?.policy.grantableThroughAnyClient(identity).size)
    reason = html`You may use ${server}, but not through ${app}.`;

  const body = html`<div class="card">
<h1>You do not have access</h1>
<p>${reason} To get access, ask ${contact ? contactLink(contact) : owners}, and pass on these details.</p>
<dl class="facts">
<dt>Username</dt><dd>${person.username ? bidiIsolate(person.username) : "None. Your provider has not verified your email address, or sends no username."}</dd>
<dt>Groups</dt><dd>${person.groups.length > 0 ? bidiIsolate(person.groups.join(", ")) : "None"}</dd>
${resource && html`<dt>Server</dt><dd><code>${resource.url}</code></dd>`}
<dt>App</dt><dd><code>${client.clientId}</code></dd>
</dl>
<form method="post" action="${form.action}">${hiddenInput("form_token", form.csrfToken)}
<div class="actions"><button name="decision" value="deny" class="primary">${request.device ? "Tell the app" : "Back to the app"}</button></div>
</form>
</div>
${signedInAs(person, form)}`;
  return { title: "No access", body, mayRedirectOffSite: true };
}

function signedInAs({ username, displayName }: ConsentContext["person"], { action, csrfToken }: ConsentForm): Html {
  return html`<div class="signed-in"><span>Signed in as <strong>${bidiIsolate(username ?? displayName)}</strong></span>
${signOutForm(csrfToken, action, "Use another account")}</div>`;
}
