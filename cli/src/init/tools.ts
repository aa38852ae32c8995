import { digestOfTool } from "@scopeward/core";
import type { ToolFacts } from "@scopeward/crds";
import { type Json, valueAt } from "../json.ts";
import { printable } from "../terminal.ts";

/** Those that a scope can name exactly, and a note on each of the others. */
export function sortTools(definitions: Json[], pin: boolean): { tools: ToolFacts[]; notes: string[] } {
  const tools: ToolFacts[] = [];
  const notes: string[] = [];
  for (const [name, namesakes] of Map.groupBy(definitions, (definition) => definition.name)) {
    const [digest, ...others] = new Set(namesakes.map(digestOfTool));
    const obstacle = others.length > 0 ? "it is listed twice, with different definitions" : obstacleIn(name);
    const shown = printable(String(JSON.stringify(name)).slice(0, 80));
    if (obstacle) notes.push(`The tool ${shown} is left out, and so refused: ${obstacle}.`);
    else tools.push({ name: String(name), risk: riskOf(namesakes[0]), ...(pin && { digest }) });
  }
  return { tools, notes };
}

function obstacleIn(name: unknown): string | undefined {
  if (typeof name !== "string" || name === "") return "it has no name";
  if (name.includes("*")) return "in a scope, the * in its name would match other tools";
  if (name.length > 256) return "its name is longer than 256 characters";
  return /[\p{C}\p{Zl}\p{Zp}]/u.test(name) ? "its name has a character that a reviewer cannot see" : undefined;
}

/** By MCP's defaults a tool writes and destroys, unless it says that it does not. */
function riskOf(definition: Json | undefined): ToolFacts["risk"] {
  if (valueAt(definition, "annotations", "readOnlyHint") === true) return "Low";
  return valueAt(definition, "annotations", "destructiveHint") === false ? "Medium" : "High";
}
