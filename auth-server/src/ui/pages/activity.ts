import type { PersonActivity } from "../../domain/account-page/activity.ts";
import { timeAgo } from "./components.ts";
import { decisionBadge, reasonLine } from "./events.ts";
import { type Html, html } from "./html.ts";
import type { Page } from "./layout.ts";
import { nextPage, table, untrustedText } from "./tables.ts";

export function activitySection({ events, next }: PersonActivity): Html {
  const rows = events.map((event) => [
    timeAgo(new Date(event.time)),
    html`${untrustedText(event.summary)}${reasonLine(event)}`,
    html`${untrustedText(event.clientName ?? event.client)}${event.server && html`<small>${untrustedText(event.server)}</small>`}`,
    decisionBadge(event),
  ]);
  return html`${table("Your activity", ["When", "What", "App", "Decision"], rows, "Nothing has been done in your name.")}
${nextPage("/account/activity", {}, next, "Earlier activity")}`;
}

export function personActivityPage(activity: PersonActivity): Page {
  return {
    title: "Your activity",
    body: html`<h1>Your activity</h1><p><a href="/account">Back to your account</a></p>${activitySection(activity)}`,
    isWide: true,
  };
}
