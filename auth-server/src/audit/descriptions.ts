import { ANOMALIES } from "../platform/anomaly-kinds.ts";
import type { AuditEvent } from "./entry.ts";

const DESCRIPTIONS: Record<string, (event: AuditEvent) => string> = {
  call: (event) => event.activity ?? targetOf(event),
  "call.interrupted": (event) => `Interrupted: ${targetOf(event)}`,
  "call.rehearsed": (event) => `Audit mode would have changed ${targetOf(event)}: ${textOf(event.details?.would)}`,
  "sidecar.overflowed": ({ details, pod }) => `${textOf(details?.count)} events went to the log of ${pod}`,
  sign_in: ({ decision, method }) => `${decision === "deny" ? "Sign-in refused" : "Signed in"} (${method})`,
  consent: ({ decision, details }) =>
    decision === "deny" ? "Consent not given" : `Consented to ${listOf(details?.scopes)}`,
  "token.issued": ({ details }) => `Token issued for ${listOf(details?.scopes)}`,
  "token.refused": () => "Client refused",
  "token.introspected": ({ details }) => `Token introspected: ${details?.active ? "active" : "not active"}`,
  "token.revoked": ({ tokenId }) => (tokenId ? "Token revoked" : "Tokens revoked"),
  "grant.revoked": () => "Grant revoked",
  "approval.requested": ({ activity, tool }) => `Approval requested: ${activity ?? tool}`,
  "approval.decided": ({ decision, details, activity, tool }) =>
    `${decision === "deny" ? "Denied" : "Approved"} by ${textOf(details?.approver)}: ${activity ?? tool}`,
  "account.linked": ({ details }) => `Account linked: ${textOf(details?.label)}`,
  "account.changed": ({ details }) => `Account changed: ${textOf(details?.label)}`,
  "account.failed": ({ details }) => `Account must be linked again: ${textOf(details?.label)}`,
  "account.unlinked": ({ details }) => `Account unlinked: ${textOf(details?.label)}`,
  "account.revoked": ({ details, reason }) =>
    `Account ${reason ? "not revoked" : "revoked"} at its provider: ${textOf(details?.label)}`,
  "keys.rotated": () => "Signing keys rotated",
  "anomaly.raised": ({ reason = "" }) => `Anomaly: ${textOf(Object(ANOMALIES)[reason]) || reason}`,
  "audit.pruned": ({ details }) => `Events before ${textOf(details?.before).slice(0, 10)} dropped by retention`,
  "audit.rewound": () => "Events are missing from the audit log",
};

const KINDS: Record<string, string> = { server: "Server", policy: "Policy", client: "Client" };

/** Describes an event in one line. The result may contain untrusted text from a caller. */
export function describeEvent(event: AuditEvent): string {
  if (Object.hasOwn(DESCRIPTIONS, event.type)) return DESCRIPTIONS[event.type]?.(event) ?? "";
  const [kind = "", verb] = event.type.split(".");
  if (!Object.hasOwn(KINDS, kind)) return event.type;
  const name = kind === "policy" ? event.policy : kind === "server" ? event.server : event.client;
  const changed = event.details?.changed;
  return `${KINDS[kind]} ${name} ${verb}${changed ? `: ${listOf(changed)}` : ""}`;
}

function targetOf({ method = "request", tool, details }: AuditEvent): string {
  const name = details?.resource ?? details?.prompt;
  return tool ?? (typeof name === "string" ? `${method} ${name}` : method);
}

/** Details can be any JSON that a sidecar sent, and `String()` throws on some objects. */
export function textOf(value: unknown): string {
  return typeof value === "string" || typeof value === "number" ? String(value) : "";
}

function listOf(values: unknown): string {
  return Array.isArray(values) ? values.map(textOf).join(", ") : "";
}

/** The message that explains the event's reason, if it has one. */
export function messageIn({ details }: AuditEvent): string | undefined {
  return typeof details?.message === "string" ? details.message : undefined;
}
