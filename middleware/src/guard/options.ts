import { audienceOf, isLoopbackHost } from "@scopeward/core/tokens";
import * as z from "zod";

export interface Settings {
  issuer: string;
  /** As it was given, because some clients compare the metadata with the URL that they were given. */
  resource: string;
  audience: string;
  scopes: string[];
  optionalScopes: string[];
  requireDPoP: boolean;
}

export function isSecureUrl(text: string): boolean {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url?.protocol === "https:" || (url?.protocol === "http:" && isLoopbackHost(url.hostname));
}

const ISSUER_HINT = "must be an https origin with no path, such as https://auth.example.com, or http on loopback";
const RESOURCE_HINT = "must be an http or https URL with no user, query or fragment, such as https://example.com/mcp";
const SCOPE_HINT = "must be one scope: printable ASCII with no space, comma, double quote, backslash or '*'";

const scopeList = z
  .array(z.string(SCOPE_HINT).regex(/^[!#-)+\--[\]-~]+$/, SCOPE_HINT), 'must be an array, such as ["tickets:read"]')
  .default([]);

const fields = {
  issuer: z
    .string(ISSUER_HINT)
    .refine((text) => isSecureUrl(text) && audienceOf(text) === new URL(text).origin, ISSUER_HINT)
    .transform((text) => new URL(text).origin),
  resource: z
    .string(RESOURCE_HINT)
    .refine((text) => audienceOf(text) !== undefined, RESOURCE_HINT)
    .refine((text) => !/[{}]/.test(text), "may not have a {name}: give the URL of one workspace"),
  scopes: scopeList,
  optionalScopes: scopeList,
  requireDPoP: z.boolean("must be true or false").default(false),
};

// An unknown option is an error, because a misspelt `scopes` would let every token pass.
export const requireAuthOptions = z.strictObject(fields, "must be an object with issuer and resource");

/** Throws a TypeError that names each bad option, and never its value. */
export function readOptions(given: unknown): Settings {
  const { data, error } = requireAuthOptions.safeParse(given);
  if (!data) throw new TypeError(`Scopeward's requireAuth: ${error.issues.map(describeIssue).join("; ")}.`);
  return { ...data, audience: audienceOf(data.resource) ?? "" };
}

function describeIssue(issue: z.core.$ZodIssue): string {
  if (issue.code === "unrecognized_keys")
    return `${issue.keys[0]} is not an option (the options are ${Object.keys(fields).join(", ")})`;
  const [name = "options", index] = issue.path.map(String);
  return `${name}${index === undefined ? "" : `[${index}]`} ${issue.message}`;
}
