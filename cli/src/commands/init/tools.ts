import { digestOfTool } from "@scopeward/core";
import type { ToolMetadata } from "@scopeward/crds";
import { type Json, valueAt } from "../../output/json.ts";
import { nameProblem, omissionNote, quoteName } from "./names.ts";

const MAX_NAME_LENGTH = 256;
/** Where in `_meta` a tool names its view: MCP Apps, its older spelling, and OpenAI's Apps SDK. */
const VIEW_PATHS = [["ui", "resourceUri"], ["ui/resourceUri"], ["openai/outputTemplate"]];

export interface Tool {
  facts: ToolMetadata;
  /** The URIs of the resources that display it. */
  views: string[];
}

/**
 * Returns the tools that a scope can name exactly, and a note for each other tool. A tool's pin comes from the first
 * list that contains it.
 */
export function classifyTools(lists: Json[][], pin: boolean): { tools: Tool[]; notes: string[] } {
  const tools: Tool[] = [];
  const notes: string[] = [];
  const listed = lists.flatMap((list) => list.map((definition) => ({ list, definition })));
  for (const [name, sameName] of Map.groupBy(listed, ({ definition }) => definition.name)) {
    const definitions = sameName.map(({ definition }) => definition);
    const inFirstList = sameName.filter(({ list }) => list === sameName[0]?.list).length;
    const digests = definitions.map(digestOfTool);
    const [digest, other] = new Set(digests);
    const problem = digests.slice(0, inFirstList).every((one) => one === digest)
      ? nameProblem(name, "tool", MAX_NAME_LENGTH)
      : "it is listed twice, with different definitions";
    if (problem) {
      notes.push(omissionNote(name, "tool", problem));
      continue;
    }
    if (pin && other)
      notes.push(
        `The tool ${quoteName(name)} has another definition for clients with capabilities or a newer revision, and its pin hides it from them. ` +
          `To serve those clients instead, pin ${other}.`,
      );
    const facts = { name: String(name), risk: riskOf(definitions), ...(pin && { digest }) };
    tools.push({ facts, views: definitions.flatMap(viewsOf) });
  }
  return { tools, notes };
}

/** By MCP's defaults a tool writes and destroys, unless each of its definitions says that it does not. */
function riskOf(definitions: Json[]): ToolMetadata["risk"] {
  const writing = definitions.filter((one) => valueAt(one, "annotations", "readOnlyHint") !== true);
  if (writing.length === 0) return "Low";
  return writing.every((one) => valueAt(one, "annotations", "destructiveHint") === false) ? "Medium" : "High";
}

function viewsOf(definition: Json): string[] {
  return VIEW_PATHS.map((path) => valueAt(definition, "_meta", ...path)).filter((uri) => typeof uri === "string");
}
