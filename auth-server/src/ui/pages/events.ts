import { type Html, html } from "./html.ts";
import { badge, shown } from "./tables.ts";

export interface Outcome {
  decision?: string;
  reason?: string;
  rule?: string;
  /** The reason, in words. */
  message?: string;
}

export function verdictOf({ decision }: Outcome): Html {
  return html`${decision === "allow" && badge("good", "Allowed")}${decision === "deny" && badge("bad", "Refused")}`;
}

export function reasonOf({ reason, rule, message }: Outcome): Html {
  if (!reason) return html``;
  return html`<small><code>${shown(reason)}</code>${rule && html` by the rule <code>${shown(rule)}</code>`}${message && html`: ${shown(message)}`}</small>`;
}
