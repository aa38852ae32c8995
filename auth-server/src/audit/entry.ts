import type { AuditEventInput } from "@scopeward/core";

/** An event's text fields, each with its column and its maximum length. The hash depends on their order. */
export const FIELDS = [
  ["type", "type", 64],
  ["server", "server", 512],
  ["subject", "subject", 2048],
  ["username", "username", 1024],
  ["actor", "actor", 2048],
  ["client", "client", 2048],
  ["method", "method", 256],
  ["tool", "tool", 256],
  ["decision", "decision", 8],
  ["reason", "reason", 64],
  ["rule", "rule", 256],
  ["policy", "policy", 512],
  ["policyVersion", "policy_version", 64],
  ["requestId", "request_id", 128],
  ["tokenId", "token_id", 128],
  ["pod", "pod", 256],
  ["activity", "activity", 2048],
] as const;

/** The fields in that order, and then the JSON text of the details. */
export type Values = (string | null)[];

/** An event that is ready to store, but is not in a chain yet. */
export interface Entry {
  time: number;
  values: Values;
}

/** An event as the API returns it. */
export interface AuditEvent extends Omit<AuditEventInput, "time" | "type"> {
  /** The letter of its chain, and its position there. */
  id: string;
  time: string;
  recordedAt: string;
  type: string;
}

const MAX_DETAILS = 256 * 1024;

/** Sanitizes values that Postgres cannot store, because rejecting the event would lose it. */
export function entryOf(event: AuditEventInput, maxDetails = MAX_DETAILS): Entry {
  const values = FIELDS.map(([name, , maxLength]) => toStorableText(event[name], maxLength));
  const { time, details } = event;
  const json = typeof details === "object" && details && !Array.isArray(details) ? JSON.stringify(details) : "{}";
  values.push(json === "{}" ? null : json.length > maxDetails ? '{"tooLarge":true}' : json);
  return { time: typeof time === "number" && time >= 0 ? Math.floor(time) : Date.now(), values };
}

function toStorableText(value: unknown, maxLength: number): string | null {
  if (typeof value !== "string" || value === "") return null;
  const text = (value.length > maxLength ? value.slice(0, maxLength) : value).toWellFormed();
  return text.includes("\0") ? text.replaceAll("\0", "\ufffd") : text;
}
