import { isAmbiguousUri } from "@scopeward/core";
import type { Inventory } from "./inventory.ts";
import { nameProblem, omissionNote } from "./names.ts";
import type { Tool } from "./tools.ts";

/** The limits of a scope in an MCPToolServer. */
const MAX_PATTERNS = 2000;
const MAX_PATTERN_LENGTH = 1024;

/** What one scope covers. */
export interface Coverage {
  tools: string[];
  resources?: string[];
  prompts?: string[];
}

/** A view goes with its tool. Every other resource, and every prompt, needs only the read scope. */
export function divideIntoScopes(
  tools: Tool[],
  { resources, resourceTemplates, prompts }: Inventory["names"],
): { read: Coverage; write: Coverage; notes: string[] } {
  const notes: string[] = [];
  const usable = (names: Iterable<string>, kind: string, check?: (name: string) => string | undefined): string[] =>
    [...new Set(names)].filter((name) => {
      const problem = nameProblem(name, kind, MAX_PATTERN_LENGTH) ?? check?.(name);
      if (problem) notes.push(omissionNote(name, kind, problem));
      return !problem;
    });
  const truncated = (names: string[], kind: string): string[] | undefined => {
    const distinct = [...new Set(names)];
    if (distinct.length > MAX_PATTERNS)
      notes.push(
        `A scope holds only the first ${MAX_PATTERNS} of ${distinct.length} ${kind}s. Cover the rest with a pattern.`,
      );
    return distinct.length > 0 ? distinct.slice(0, MAX_PATTERNS) : undefined;
  };

  const reading = tools.filter(({ facts }) => facts.risk === "Low");
  const writing = tools.filter(({ facts }) => facts.risk !== "Low");
  const readViews = new Set(reading.flatMap(({ views }) => views));
  const writeViews = new Set(writing.flatMap(({ views }) => views)).difference(readViews);
  const uris = usable(readViews.union(resources.difference(writeViews)), "resource", uriProblem);
  // An exploded variable, as in {/path*}, is the only place where a template may contain a *.
  const templates = [...resourceTemplates].map((template) =>
    template.replace(/\{[^{}]*\}/g, (one) => one.replaceAll("*", "")),
  );
  const patterns = usable(templates, "resource template", templateProblem).map(patternOf);
  const read = {
    tools: reading.map(({ facts }) => facts.name),
    resources: truncated([...uris.filter((uri) => readViews.has(uri)), ...patterns, ...uris], "resource"),
    prompts: truncated(usable(prompts, "prompt"), "prompt"),
  };
  const write = {
    tools: writing.map(({ facts }) => facts.name),
    resources: truncated(usable(writeViews, "resource", uriProblem), "resource"),
  };
  return { read, write, notes };
}

function uriProblem(uri: string): string | undefined {
  return isAmbiguousUri(uri) ? "a sidecar refuses a URI with a dot segment or a control character" : undefined;
}

function templateProblem(template: string): string | undefined {
  return /^[^{]+:/.test(template) ? uriProblem(template) : "its scheme is a variable, so it would cover any URI";
}

/** Each variable becomes `*`. So does a query or a fragment, since a pattern must also match the URI without them. */
function patternOf(template: string): string {
  const pattern = template.replace(/\{[^{}]*\}/g, "*");
  return pattern.includes("*") ? pattern.replace(/[?#].*/, "*").replace(/\*+/g, "*") : pattern;
}
