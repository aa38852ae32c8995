import { EVENT_TYPES } from "@scopeward/core";
import * as z from "zod";

const TYPES = Object.keys(EVENT_TYPES);
const FAMILIES = new Set(TYPES.map((type) => `${type.split(".")[0]}.*`));

/** An event type, a family of types such as `server.*`, or `*` for all. */
export const typePattern = z.enum(["*", ...FAMILIES, ...TYPES], {
  error: ({ input }) => `${input} is not an event type. The types are: ${TYPES.join(", ")}`,
});

export function typesOf(patterns: string[]): string[] | undefined {
  if (patterns.includes("*")) return undefined;
  return TYPES.filter((type) => patterns.includes(type) || patterns.includes(`${type.split(".")[0]}.*`));
}
