import { DURATION_PATTERN, durationMs } from "@scopeward/crds";
import * as z from "zod";

const TIME_HINT = "must be a time such as 2026-03-02T10:00:00Z, a date, or how long ago, such as 90m or 7d";
const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+ -]\d\d:\d\d)?)?$/i;

/**
 * Parses a time to microseconds. The default zone is UTC. A space is read as `+`, which is how an unescaped `+` in a
 * URL arrives.
 */
export const instant = z.string().transform((text, context): number => {
  const [, date, clock = "00:00", zone = "Z"] = TIME.exec(text) ?? [];
  const days = /^(\d{1,4})d$/.exec(text)?.[1];
  const ago = days ? Number(days) * 86_400_000 : DURATION_PATTERN.test(text) ? durationMs(text) : Number.NaN;
  const isDate = date !== undefined && z.iso.date().safeParse(date).success;
  const ms = isDate ? Date.parse(`${date}T${clock}${zone.replace(" ", "+")}`) : Date.now() - ago;
  if (Number.isNaN(ms)) context.addIssue(TIME_HINT);
  return Math.min(Math.max(1, ms * 1000), Number.MAX_SAFE_INTEGER);
});

/**
 * Resolves a relative time such as `1h` once, so that every page uses the same time. Invalid text is returned
 * unchanged, for the query's validation to reject.
 */
export function toAbsoluteTime(text: string | undefined): string | undefined {
  const { data: micros } = instant.safeParse(text);
  return micros === undefined ? text : new Date(micros / 1000).toISOString();
}
