import { z } from "zod";
import { type Rule, withRules } from "./rules.ts";

export const HOST = String.raw`([A-Za-z0-9]([-A-Za-z0-9_.]*[A-Za-z0-9])?|\[[0-9A-Fa-f:.]+\])`;
export const PORT = "(:([1-9][0-9]{0,3}|[1-5][0-9]{4}|6[0-4][0-9]{3}|65[0-4][0-9]{2}|655[0-2][0-9]|6553[0-5]))?";
export const SEGMENT = "([-A-Za-z0-9._~!$&'()+,;=:@]|%[0-9A-Fa-f]{2})+";
/** Its name is part of a header's. */
export const PARAM = "[{][A-Za-z][A-Za-z0-9_]{0,31}[}]";
export const SEGMENT_OR_PARAM = `(${SEGMENT}|${PARAM})`;

/** Each `{name}` in a URL or a path, with its braces. */
export function placeholdersIn(text = ""): string[] {
  return text.match(/[{][^}]*[}]/g) ?? [];
}

const NO_DOT_SEGMENT: Rule<string> = {
  cel: "!self.matches('/([.]|%2[eE]){1,2}(/|$)')",
  holds: (text) => !/\/([.]|%2[eE]){1,2}(\/|$)/.test(text),
  message: "must not have . or .. as a path segment",
};

/** With no user, query or fragment. `segment` is a pattern. */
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

/** The placeholders in `field` must be among those of `url`. */
export function usesOnlyParamsOfUrl<T extends { url?: string }>(
  field: string,
  textOf: (spec: T) => string | undefined,
): Rule<T> {
  return {
    cel: `!has(self.${field}) || sets.contains(has(self.url) ? self.url.findAll('${PARAM}') : [], self.${field}.findAll('${PARAM}'))`,
    holds: (spec) => placeholdersIn(textOf(spec)).every((one) => placeholdersIn(spec.url).includes(one)),
    message: "may only use a {name} that url has",
    field,
  };
}

export const DISTINCT_PARAMS: Rule<{ url?: string }> = {
  cel: `!has(self.url) || [self.url.lowerAscii().findAll('${PARAM}')].all(p, size(p) <= 3 && (size(p) < 2 || p[0] != p[1]) && (size(p) < 3 || (p[0] != p[2] && p[1] != p[2])))`,
  holds: ({ url }) => {
    const all = placeholdersIn(url?.toLowerCase());
    return all.length <= 3 && new Set(all).size === all.length;
  },
  message: "may have up to three {name} segments, whose names differ by more than their case",
  field: "url",
};
