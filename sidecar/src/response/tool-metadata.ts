import { type CompiledTool, parseJsonLossless } from "@scopeward/core";
import { isObject, type JsonObject } from "../mcp/request/strict-json.ts";

const PREFIX = "dev.scopeward/";

/** Adds the MCPToolServer's title, risk, category and activity to a tool's definition. */
export function withToolMetadata(text: string, { title, risk, category, activity }: CompiledTool): string {
  const tool = parseJsonLossless(text) as JsonObject;
  const add = (field: string, members: JsonObject): void => {
    if (Object.values(members).some((value) => value !== undefined))
      tool[field] = {
        ...(isObject(tool[field]) && tool[field]),
        ...Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)),
      };
  };
  if (title) tool.title = title;
  // A hint is never weakened: a low risk does not mean that a tool is read-only.
  add("annotations", { title, ...(risk === "High" && { destructiveHint: true, readOnlyHint: false }) });
  add("_meta", { [`${PREFIX}risk`]: risk, [`${PREFIX}category`]: category, [`${PREFIX}activity`]: activity });
  return JSON.stringify(tool);
}
