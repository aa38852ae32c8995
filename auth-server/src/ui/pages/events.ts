import { type Html, html } from "./html.ts";
import { badge, untrustedText } from "./tables.ts";

export interface Outcome {
  decision?: string;
  reason?: string;
  rule?: string;
  /** The reason, in words. */
  message?: string;
}

export function decisionBadge({ decision }: Outcome): Html {
  return html`${decision === "allow" && badge("good", "Allowed")}${decision === "deny" && badge("bad", "Refused")}`;
}

export function reasonLine({ reason, rule, message }: Outcome): Html {
  if (!reason) return html``;
  return html`<small><code>${untrustedText(reason)}</code>${rule && html` by the rule <code>${untrustedText(rule)}</code>`}${message && html`: ${untrustedText(message)}`}</small>`;
}
