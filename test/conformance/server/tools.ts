import { fromJsonSchema, type McpServer, type ServerNotifier } from "@modelcontextprotocol/server";
import * as z from "zod";
import { AUDIO, embedded, IMAGE, text, textResult } from "./content.ts";

export type ListNotifier = Pick<ServerNotifier, "toolsChanged" | "promptsChanged">;

const RESULTS = {
  test_simple_text: textResult("Some text."),
  test_image_content: { content: [IMAGE] },
  test_audio_content: { content: [AUDIO] },
  test_embedded_resource: { content: [embedded("test://embedded")] },
  test_multiple_content_types: { content: [text("Three kinds."), IMAGE, embedded("test://embedded")] },
  test_error_handling: { ...textResult("This tool always fails."), isError: true },
};

/** It has each keyword that the suite looks for in the list of tools. */
const CONTACT = fromJsonSchema({
  $schema: "https://json-schema.org/draft/2020-12/schema",
  type: "object",
  $defs: { address: { $anchor: "addressDef", type: "object" } },
  properties: { address: { $ref: "#/$defs/address" }, phone: { type: "string" }, email: { type: "string" } },
  allOf: [{ anyOf: [{ required: ["phone"] }, { required: ["email"] }] }],
  if: { required: ["address"] },
  // biome-ignore lint/suspicious/noThenProperty: it is a keyword of JSON Schema.
  then: { required: ["phone"] },
  else: { required: ["email"] },
  additionalProperties: false,
});

const REGION = z.object({ region: z.string().meta({ "x-mcp-header": "Region" }) });

export function addTools(server: McpServer, notify: ListNotifier): void {
  for (const [name, result] of Object.entries(RESULTS))
    server.registerTool(name, { description: "Returns a fixed result." }, () => result);

  server.registerTool("json_schema_2020_12_tool", { description: "Takes a contact.", inputSchema: CONTACT }, () =>
    textResult("Noted."),
  );
  server.registerTool(
    "test_mirrored_argument",
    { description: "Takes an argument that a header repeats.", inputSchema: REGION },
    ({ region }) => textResult(region),
  );

  for (const name of ["test_tool_with_logging", "test_logging_tool"])
    server.registerTool(name, { description: "Logs three lines." }, async ({ mcpReq }) => {
      for (const line of ["Begun.", "Half done.", "Done."]) await mcpReq.log("info", line);
      return textResult("Logged.");
    });

  server.registerTool("test_tool_with_progress", { description: "Reports its progress." }, async ({ mcpReq }) => {
    const progressToken = mcpReq._meta?.progressToken;
    if (progressToken !== undefined)
      for (const progress of [0, 50, 100])
        await mcpReq.notify({ method: "notifications/progress", params: { progressToken, progress, total: 100 } });
    return textResult("Finished.");
  });

  server.registerTool("test_reconnection", { description: "Hangs up before it answers." }, ({ http }) => {
    http?.closeSSE?.();
    return textResult("Resumed.");
  });

  server.registerTool("test_trigger_tool_change", { description: "Announces new tools." }, () => {
    notify.toolsChanged();
    return textResult("Announced.");
  });
  server.registerTool("test_trigger_prompt_change", { description: "Announces new prompts." }, () => {
    notify.promptsChanged();
    return textResult("Announced.");
  });
}
