import { messageOf } from "@scopeward/core";
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseAllDocuments,
  parseDocument,
  type Tags,
  visit,
  YAMLParseError,
} from "yaml";
import { isObject } from "../output/json.ts";
import type { Path, Position, Problem } from "./problem.ts";

/** One object of a file: a document, or an item of a list. */
export interface SourceObject {
  value: Record<string, unknown>;
  /** Where a field is written, or else the nearest field above it that is. */
  locate(path: Path): Position;
}

/** Parse as kubectl does: YAML 1.1, where `yes` is true, but with dates and `1:30` as strings. */
const AS_KUBECTL = {
  version: "1.1",
  prettyErrors: false,
  logLevel: "silent",
  customTags: (tags: Tags): Tags =>
    tags.filter((tag) => typeof tag === "string" || !(tag.tag.endsWith(":timestamp") || tag.format === "TIME")),
} as const;

/** JSON objects one after another, as jq prints them, become YAML documents on the same lines. */
function separateJson(text: string): string {
  return /^\s*\{/.test(text) ? text.replace(/(\}\s*\n)(?=\{)/g, "$1--- ") : text;
}

export function parseObjects(file: string, text: string): { objects: SourceObject[]; problems: Problem[] } {
  const lineCounter = new LineCounter();
  const positionOf = (offset: number): Position => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line: Math.max(1, line), column: Math.max(1, col) };
  };
  const objects: SourceObject[] = [];
  const problems: Problem[] = [];

  function collect(document: Document, value: unknown, base: Path): void {
    const locate = (path: Path): Position => positionOf(offsetOf(document, [...base, ...path]));
    if (Array.isArray(value)) for (const [index, item] of value.entries()) collect(document, item, [...base, index]);
    else if (!isObject(value)) return;
    else if (String(value.kind).endsWith("List") && Array.isArray(value.items))
      collect(document, value.items, [...base, "items"]);
    else objects.push({ value, locate });
  }

  const source = separateJson(text);
  for (const document of parseAllDocuments(source, { ...AS_KUBECTL, lineCounter })) {
    // Report only the first error, because later ones mostly follow from it.
    const [error = unresolvedAliasIn(document)] = document.errors;
    try {
      if (error) throw error;
      collect(document, withoutNulls(document.toJS({ maxAliasCount: 10_000 })), []);
    } catch (cause) {
      const noBreakSpaceAt = faultyNoBreakSpaceIn(source.slice(document.range[0], document.range[2]));
      const [offset, message] =
        error && noBreakSpaceAt >= 0
          ? [
              document.range[0] + noBreakSpaceAt,
              "this is not valid YAML: a no-break space is in the place of a plain one",
            ]
          : [error?.pos[0] ?? document.range[0], explain(messageOf(cause))];
      problems.push({ severity: "error", ...positionOf(offset), message });
    }
  }
  return { objects, problems };
}

/**
 * The offset of a no-break space that breaks the document, or -1. It looks like a plain space, and the parser's error
 * may be several lines away.
 */
function faultyNoBreakSpaceIn(text: string): number {
  const at = text.search(/\u00a0(?<=(^ *-?|\w:).)/m);
  return at >= 0 && parseDocument(text.replaceAll("\u00a0", " "), AS_KUBECTL).errors.length === 0 ? at : -1;
}

/** The library detects an unresolved alias only when it builds the value, and then gives no position. */
function unresolvedAliasIn(document: Document): YAMLParseError | undefined {
  const anchors = new Set<string | undefined>();
  let error: YAMLParseError | undefined;
  visit(document, {
    Node: (_key, node) => {
      if (!isAlias(node)) anchors.add(node.anchor);
      else if (!anchors.has(node.source)) {
        const [start = 0, end = 0] = node.range ?? [];
        error ??= new YAMLParseError([start, end], "BAD_ALIAS", `*${node.source} is an alias of no anchor`);
      }
    },
  });
  return error;
}

/**
 * Removes null fields, which the API server treats as absent. Nulls in `matchLabels` stay so that validation rejects
 * them, because removing one would widen the selector. Nulls in a test case's `args` stay because they are values.
 */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isObject(value)) return value;
  const kept = Object.entries(value).filter(([key, inner]) => inner !== null || key === "matchLabels");
  const isVerbatim = (key: string): boolean => key === "matchLabels" || key === "args";
  return Object.fromEntries(kept.map(([key, inner]) => [key, isVerbatim(key) ? inner : withoutNulls(inner)]));
}

function explain(message: string): string {
  const hint =
    /alias/i.test(message) && !/Excessive/.test(message) ? ' (a value that begins with * needs quotes: "*")' : "";
  return `this is not valid YAML: ${message}${hint}`;
}

function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    const marker = isSeq(node) && typeof step === "number" ? node.items[step] : pair?.key;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
    node = pair ? pair.value : marker;
  }
  return offset;
}
