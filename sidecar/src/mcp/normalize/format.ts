import type { IncomingHttpHeaders } from "node:http";

export type Format = "events" | "json" | "other";

/** The patterns here are for bytes as latin1 characters. */
const BEFORE_CONTENT = /^(\xef\xbb\xbf|\xef\xbb?$|\xef$)?[ \t\r\n]*/;
const EVENT_STARTS = [":", "data:", "event:", "id:", "retry:"];

export function declaredFormatOf(headers: IncomingHttpHeaders): Format {
  const type = String(headers["content-type"] ?? "").toLowerCase();
  return type.startsWith("text/event-stream") ? "events" : type.includes("json") ? "json" : "other";
}

/** How many bytes at the start of a body are a byte-order mark and white space. */
export function contentOffsetIn(start: string): number {
  return BEFORE_CONTENT.exec(start)?.[0].length ?? 0;
}

/** Detects a body's format from its first bytes. Undefined until there are enough of them. */
export function formatOf(start: string): Format | undefined {
  const content = start.slice(contentOffsetIn(start));
  if (/^[\s[]*\{\s*"/.test(content)) return "json";
  if (EVENT_STARTS.some((field) => content.startsWith(field))) return "events";
  const mayBeEither = /^[\s[]*(\{\s*)?$/.test(content) || EVENT_STARTS.some((field) => field.startsWith(content));
  return mayBeEither ? undefined : "other";
}
