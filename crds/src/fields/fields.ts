import * as z from "zod";
import { withRules } from "../schema/rules.ts";
import { DURATION_HINT, DURATION_PATTERN, durationMs } from "./duration.ts";

export const objectName = z
  .string()
  .max(253)
  .regex(
    /^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/,
    "must be lower-case letters, digits, '-' and '.', and begin and end with a letter or digit",
  );

export const namespaceName = z
  .string()
  .max(63)
  .regex(
    /^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/,
    "must be lower-case letters, digits and '-', and begin and end with a letter or digit",
  );

/**
 * A scope token of RFC 6749 §3.3, without the comma and `*`, which people would mistake for a separator and a wildcard.
 */
export const scopeName = z
  .string()
  .max(128)
  .regex(/^[!#-)+\--[\]-~]+$/, "must be printable ASCII with no space, comma, double quote, backslash or '*'");

export const secretKey = z
  .string()
  .max(253)
  .regex(/^[-._a-zA-Z0-9]+$/, "must be letters, digits, '-', '_' and '.'");

export const port = z.int().min(1).max(65535);

export function durationBetween(least: string, most: string): z.ZodString {
  return withRules(z.string().max(32).regex(DURATION_PATTERN, { error: DURATION_HINT, abort: true }), {
    cel: `duration(self) >= duration('${least}') && duration(self) <= duration('${most}')`,
    validate: (text) => durationMs(text) >= durationMs(least) && durationMs(text) <= durationMs(most),
    message: `must be between ${least} and ${most}`,
  });
}
