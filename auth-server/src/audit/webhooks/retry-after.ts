import type { Dispatcher } from "undici";

/** The longest wait in the example schedule of Standard Webhooks. */
const MAX_WAIT_MS = 24 * 60 * 60_000;

/** How long a response's `Retry-After` asks for (RFC 9110 §10.2.3), up to a day. Undefined if it asks for no wait. */
export function retryAfterMs(headers: Dispatcher.ResponseData["headers"], now = Date.now()): number | undefined {
  // A date refers to the receiver's clock, which may differ from ours.
  const receiverNow = parseHttpDate(String(headers.date)) || now;
  const waits = [headers["retry-after"] ?? []]
    .flat()
    .map((value) => (/^\s*\d+(\.\d+)?\s*$/.test(value) ? Number(value) * 1000 : parseHttpDate(value) - receiverNow))
    .filter((ms) => ms > 0);
  return waits.length > 0 ? Math.ceil(Math.min(Math.max(...waits), MAX_WAIT_MS)) : undefined;
}

/** NaN if the text is not a date. The asctime form has no zone, and `Date.parse` would read it as local time. */
function parseHttpDate(text: string): number {
  if (!/\d\d:\d\d:\d\d/.test(text)) return Number.NaN;
  return Date.parse(/:\d\d \d{4}\s*$/.test(text) ? `${text} GMT` : text);
}
