import { EVENT_TYPES } from "@scopeward/core";
import { z } from "zod";

/** `server.*` stands for several, and `*` for all. */
export const typePattern = z.string().refine((pattern) => typesOf([pattern])?.length !== 0, {
  error: ({ input }) => `${input} is no type of event. There are: ${Object.keys(EVENT_TYPES).join(", ")}`,
});

export function typesOf(patterns: string[]): string[] | undefined {
  if (patterns.includes("*")) return undefined;
  const matches = (type: string, pattern: string): boolean =>
    type === pattern || (pattern.endsWith(".*") && `${type}.`.startsWith(pattern.slice(0, -1)));
  return Object.keys(EVENT_TYPES).filter((type) => patterns.some((pattern) => matches(type, pattern)));
}
