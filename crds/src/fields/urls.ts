import * as z from "zod";
import { type ValidationRule, withRules } from "../schema/rules.ts";

export const HOST = String.raw`([A-Za-z0-9]([-A-Za-z0-9_.]*[A-Za-z0-9])?|\[[0-9A-Fa-f:.]+\])`;
export const PORT = "(:([1-9][0-9]{0,3}|[1-5][0-9]{4}|6[0-4][0-9]{3}|65[0-4][0-9]{2}|655[0-2][0-9]|6553[0-5]))?";
export const SEGMENT = "([-A-Za-z0-9._~!$&'()+,;=:@]|%[0-9A-Fa-f]{2})+";
/** A `{name}` placeholder. The name is restricted because it becomes part of a header name. */
const PARAM = "[{][A-Za-z][A-Za-z0-9_]{0,31}[}]";
export const SEGMENT_OR_PARAM = `(${SEGMENT}|${PARAM})`;

/** Each `{name}` in a URL or a path, with its braces. */
export function placeholdersIn(text = ""): string[] {
  return text.match(/[{][^}]*[}]/g) ?? [];
}

const DOT_SEGMENT = "^[^?]*/([.]|%2[eE]){1,2}([/?]|$)";

export const NO_DOT_SEGMENT: ValidationRule<string> = {
  cel: `!self.matches('${DOT_SEGMENT}')`,
  validate: (text) => !new RegExp(DOT_SEGMENT).test(text),
  message: "must not have . or .. as a path segment",
};

/** An http or https URL with no user, query or fragment. `segment` is the pattern for a path segment. */
export function httpUrl(segment: string, example: string): z.ZodString {
  return withRules(
    z
      .string()
      .max(2048)
      .regex(new RegExp(`^https?://${HOST}${PORT}(/${segment})*/?$`), {
        error: `must be an http or https URL with no user, query or fragment, such as ${example}`,
        abort: true,
      })
      .refine(URL.canParse, "has a host that is not a valid name or address"),
    NO_DOT_SEGMENT,
  );
}

/** Browsers send no `Origin` with these schemes, so listing one is a mistake. */
const NO_ORIGIN = "^(about|blob|data|file|ftp|javascript|wss?):";

/** The origin of a page, a browser extension, or an app that serves its pages under its own scheme. */
export const origin: z.ZodString = withRules(
  z
    .string()
    .max(270)
    .regex(
      new RegExp(`^[a-z][-+.a-z0-9]*://${HOST}${PORT}$`),
      "must be an origin with no path, such as https://app.example.com or chrome-extension://<id>",
    ),
  {
    cel: `!self.matches('${NO_ORIGIN}')`,
    validate: (text) => !new RegExp(NO_ORIGIN).test(text),
    message: "must have the scheme of a web page, a browser extension or an app",
  },
);

const MAX_PARAMS = 3;

/**
 * Iterates by index and compares with `split`, because the API server cannot bound the CEL cost of comparing the
 * results of `findAll`.
 */
function celOfEachPlaceholder(text: string, conditionOf: (placeholder: string) => string): string {
  const all = `${text}.findAll('${PARAM}')`;
  const indexes = JSON.stringify([...Array(MAX_PARAMS).keys()]);
  return `size(${all}) <= ${MAX_PARAMS} && ${indexes}.all(i, i >= size(${all}) || ${conditionOf(`${all}[i]`)})`;
}

/** The placeholders in `field` must be among those of `url`. */
export function usesOnlyParamsOfUrl<T extends { url?: string }>(
  field: string,
  textOf: (spec: T) => string | undefined,
): ValidationRule<T> {
  const isInUrl = (one: string): string => `has(self.url) && size(self.url.split(${one})) > 1`;
  return {
    cel: `!has(self.${field}) || ${celOfEachPlaceholder(`self.${field}`, isInUrl)}`,
    validate: (spec) => {
      const used = placeholdersIn(textOf(spec));
      return used.length <= MAX_PARAMS && used.every((one) => placeholdersIn(spec.url).includes(one));
    },
    message: "may only use a {name} that url has, in up to three segments",
    field,
  };
}

const LOWER_URL = "self.url.lowerAscii()";

export const DISTINCT_PARAMS: ValidationRule<{ url?: string }> = {
  cel: `!has(self.url) || ${celOfEachPlaceholder(LOWER_URL, (one) => `size(${LOWER_URL}.split(${one})) == 2`)}`,
  validate: ({ url }) => {
    const all = placeholdersIn(url?.toLowerCase());
    return all.length <= MAX_PARAMS && new Set(all).size === all.length;
  },
  message: "may have up to three {name} segments, whose names differ by more than their case",
  field: "url",
};
