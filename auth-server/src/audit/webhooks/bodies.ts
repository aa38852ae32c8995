import { describeEvent, textOf } from "../descriptions.ts";
import type { AuditEvent } from "../entry.ts";

export const BATCH_TYPE = "audit.batch";

export function jsonBody(events: AuditEvent[], isBatch: boolean): string {
  const last = events.at(-1);
  return JSON.stringify({
    type: isBatch ? BATCH_TYPE : last?.type,
    timestamp: last?.time,
    data: isBatch ? { events } : last,
  });
}

export function slackBody(events: AuditEvent[], issuer: string): string {
  return JSON.stringify({ text: events.map((event) => slackLine(event, issuer)).join("\n"), unfurl_links: false });
}

/** Text from callers goes in code spans, where it cannot mention anyone or form a link. The only links are our own. */
function slackLine(event: AuditEvent, issuer: string): string {
  const { type, username, subject, client, server, decision, reason, details } = event;
  const who = username ?? subject;
  const parts = [
    code(describeEvent(event)),
    who && `for ${code(who)}`,
    client && !type.startsWith("client.") && `through ${code(client)}`,
    server && !type.startsWith("server.") && `on ${code(server)}`,
    decision === "deny" && `refused: ${code(reason ?? "")}`,
    type === "approval.requested" &&
      /^[\w-]{43}$/.test(textOf(details?.approval)) &&
      `<${issuer}/approvals/${details?.approval}|Answer it>`,
    type === "anomaly.raised" && `<${issuer}/admin/anomalies|See the evidence>`,
  ];
  return parts.filter(Boolean).join(" ");
}

function code(text: string): string {
  const plain = text
    .slice(0, 200)
    .toWellFormed()
    .replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, " ")
    .replaceAll("`", "'");
  return `\`${plain.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;")}\``;
}
