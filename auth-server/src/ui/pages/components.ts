import type { Params } from "@scopeward/core";
import { destinationOf } from "../../domain/clients/redirect-uris.ts";
import type { ScopeView } from "../../domain/consent/context.ts";
import { type Html, html } from "./html.ts";

/** Isolates a name, so that right-to-left text in it cannot reorder the text around it. */
export function bidiIsolate(name: string): Html {
  return html`<bdi>${name}</bdi>`;
}

export function hiddenInput(name: string, value: string): Html {
  return html`<input type="hidden" name="${name}" value="${value}">`;
}

export function contactLink(contact: string): Html {
  if (/^https:\/\/\S+$/.test(contact)) return html`<a href="${contact}">${contact}</a>`;
  return /^[\w.+-]+@[\w.-]+$/.test(contact) ? html`<a href="mailto:${contact}">${contact}</a>` : bidiIsolate(contact);
}

export function redirectDestination(redirectUri: string): Html {
  const { kind, host } = destinationOf(redirectUri);
  if (kind === "web") return html`<strong>${host}</strong>`;
  return html`<strong>${kind === "app" ? "an app" : "a program"} on this device</strong> (${host})`;
}

export function scopeChips(scopes: ScopeView[]): Html {
  const chip = ({ name, description }: ScopeView): Html =>
    html`<li><code>${name}</code>${description && html` <span>${bidiIsolate(description)}</span>`}</li>`;
  return html`<ul class="chips">${scopes.map(chip)}</ul>`;
}

export function signOutForm(csrfToken: string, next: string, label: string): Html {
  return html`<form method="post" action="/sign-out">${hiddenInput("form_token", csrfToken)}${hiddenInput("next", next)}
<button class="link">${label}</button></form>`;
}

const UNITS: [Intl.RelativeTimeFormatUnit, number][] = [
  ["day", 86_400_000],
  ["hour", 3_600_000],
  ["minute", 60_000],
];

/** A relative time, because a page without scripts cannot know the reader's time zone. */
export function timeAgo(time: Date): Html {
  const elapsed = Date.now() - time.getTime();
  const [unit, ms] = UNITS.find(([, size]) => elapsed >= size) ?? [];
  const text = unit && ms ? new Intl.RelativeTimeFormat("en").format(-Math.floor(elapsed / ms), unit) : "just now";
  return html`<time datetime="${time.toISOString()}" title="${time.toUTCString()}">${text}</time>`;
}

/** Rows for a `<dl class="facts">`. */
export function paramRows(params: Params = {}): Html[] {
  const labelOf = (name: string): string => name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
  return Object.entries(params).map(
    ([name, value]) => html`<dt>${labelOf(name)}</dt><dd><strong>${value}</strong></dd>`,
  );
}
