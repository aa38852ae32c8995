import { type OpenApiSchema, openApiOf } from "@scopeward/crds";
import { closest, distance } from "fastest-levenshtein";
import type * as z from "zod";
import type { Path } from "./problem.ts";

export interface ValidationError {
  path: Path;
  message: string;
}

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a map of fields",
  record: "a map",
};

export function isSimilar(written: string, known: string): boolean {
  return distance(written.toLowerCase(), known.toLowerCase()) <= Math.max(2, known.length / 4);
}

export function nearest(written: string, known: readonly string[]): string {
  const lowered = known.map((name) => name.toLowerCase());
  return known[lowered.indexOf(closest(written.toLowerCase(), lowered))] ?? "";
}

function messageOfIssue(issue: z.core.$ZodRawIssue): string | undefined {
  const { input } = issue;
  if (input === undefined) return "is required";
  const unit = issue.origin === "array" ? " items" : issue.origin === "string" ? " characters" : "";
  if (issue.code === "too_big")
    return unit ? `has more than the limit of ${issue.maximum}${unit}` : `must be at most ${issue.maximum}`;
  if (issue.code === "too_small") return unit ? "may not be empty" : `must be at least ${issue.minimum}`;
  if (issue.code === "invalid_key") return "is not a name that a label or an annotation can have";
  if (issue.code === "invalid_value")
    return `must be ${issue.values.length > 1 ? "one of " : ""}${issue.values.join(", ")}`;
  if (issue.code !== "invalid_type") return undefined;
  const isScalar = typeof input !== "object";
  const found = isScalar
    ? JSON.stringify(input).slice(0, 60)
    : input === null
      ? "empty"
      : TYPE_NAMES[Array.isArray(input) ? "array" : "object"];
  return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}, not ${found}${isScalar && issue.expected === "string" ? ": put it in quotes" : ""}`;
}

function fieldsAt(schema: z.ZodType, path: Path): string[] {
  let node: OpenApiSchema | undefined = openApiOf(schema);
  for (const step of path) node = typeof step === "number" ? node?.items : node?.properties?.[String(step)];
  return Object.keys(node?.properties ?? {});
}

/** Validates a value, with error messages written for the author of the file. */
export function validate<T>(schema: z.ZodType<T>, value: unknown): { value?: T; errors: ValidationError[] } {
  const result = schema.safeParse(value, { error: messageOfIssue });
  if (result.success) return { value: result.data, errors: [] };
  const errors = result.error.issues.flatMap((issue): ValidationError[] => {
    if (issue.code !== "unrecognized_keys") return [issue];
    const known = fieldsAt(schema, issue.path);
    return issue.keys.map((key) => {
      const suggestion = nearest(key, known);
      const hint = isSimilar(key, suggestion)
        ? `did you mean "${suggestion}"?`
        : `the nearest is "${suggestion}", of ${known.join(", ")}`;
      return { path: [...issue.path, key], message: `unknown field; ${hint}` };
    });
  });
  return { errors };
}
