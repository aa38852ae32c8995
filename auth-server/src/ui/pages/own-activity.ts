import type { OwnActivity } from "../../domain/account/activity.ts";
import { reasonOf, verdictOf } from "./events.ts";
import { type Html, html } from "./html.ts";
import type { Page } from "./layout.ts";
import { ago } from "./parts.ts";
import { nextPage, shown, table } from "./tables.ts";

export function ownActivity({ events, next }: OwnActivity): Html {
  const rows = events.map((event) => [
    ago(new Date(event.time)),
    html`${shown(event.summary)}${reasonOf(event)}`,
    html`${shown(event.clientName ?? event.client)}${event.server && html`<small>${shown(event.server)}</small>`}`,
    verdictOf(event),
  ]);
  return html`${table("Your activity", ["When", "What", "App", "Decision"], rows, "Nothing has been done in your name.")}
${nextPage("/account/activity", {}, next, "Earlier activity")}`;
}

export function ownActivityPage(activity: OwnActivity): Page {
  return {
    title: "Your activity",
    body: html`<h1>Your activity</h1><p><a href="/account">Back to your account</a></p>${ownActivity(activity)}`,
    isWide: true,
  };
}
