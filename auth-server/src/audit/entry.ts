import type { AuditEventInput } from "@scopeward/core";

/** An event's fields of text, each with its column and its longest length. The order is part of what is hashed. */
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

/** An event that is fit to store, and has no place in a chain yet. */
export interface Entry {
  time: number;
  values: Values;
}

/** As the API gives it. */
export interface AuditEvent extends Omit<AuditEventInput, "time" | "type"> {
  /** The letter of its chain, and its position there. */
  id: string;
  time: string;
  recordedAt: string;
  type: string;
}

const MAX_DETAILS = 256 * 1024;

/** What Postgres could not hold is mended and not refused, since a refused event would be a lost one. */
export function entryOf(happening: AuditEventInput, maxDetails = MAX_DETAILS): Entry {
  const values = FIELDS.map(([name, , most]) => storable(happening[name], most));
  const { time, details } = happening;
  const json = typeof details === "object" && details && !Array.isArray(details) ? JSON.stringify(details) : "{}";
  values.push(json === "{}" ? null : json.length > maxDetails ? '{"tooLarge":true}' : json);
  return { time: typeof time === "number" && time >= 0 ? Math.floor(time) : Date.now(), values };
}

function storable(value: unknown, most: number): string | null {
  if (typeof value !== "string" || value === "") return null;
  const text = (value.length > most ? value.slice(0, most) : value).toWellFormed();
  return text.includes("\0") ? text.replaceAll("\0", "\ufffd") : text;
}
