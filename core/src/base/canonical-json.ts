import { parseJson } from "./json.ts";

/** Node 24 has these functions, but its type definitions do not yet. */
const { rawJSON, isRawJSON } = JSON as unknown as { rawJSON(text: string): object; isRawJSON(value: unknown): boolean };

/** Like JSON.parse, but keeps each number's original digits for when the value is serialized again. */
export function parseJsonLossless(text: string): unknown {
  return parseJson(text, (_key, value: unknown, context?: { source: string }) =>
    typeof value === "number" && context && String(value) !== context.source ? rawJSON(context.source) : value,
  );
}

/** Serializes with sorted keys, so that equal values give equal text. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(",")}]`;
  if (typeof value !== "object" || value === null || isRawJSON(value)) return JSON.stringify(value);
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${canonicalJson(member)}`).join(",")}}`;
}
