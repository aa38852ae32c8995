import type { InputRequest, McpServer, ServerContext } from "@modelcontextprotocol/server";
import * as z from "zod";
import { textResult } from "./content.ts";
import { askModel, askUser, type Fields } from "./questions.ts";

const PROMPT = z.object({ prompt: z.string() });
const MESSAGE = z.object({ message: z.string() });

const VALUES = ["s", "m"];
const TITLED = [
  { const: "s", title: "Small" },
  { const: "m", title: "Medium" },
];

const FORMS: Record<string, Fields> = {
  test_elicitation_sep1034_defaults: {
    name: { type: "string", default: "John Doe" },
    age: { type: "integer", default: 30 },
    score: { type: "number", default: 95.5 },
    status: { type: "string", enum: ["active", "inactive", "pending"], default: "active" },
    verified: { type: "boolean", default: true },
  },
  test_elicitation_sep1330_enums: {
    untitledSingle: { type: "string", enum: VALUES },
    titledSingle: { type: "string", oneOf: TITLED },
    legacyEnum: { type: "string", enum: VALUES, enumNames: TITLED.map(({ title }) => title) },
    untitledMulti: { type: "array", items: { type: "string", enum: VALUES } },
    titledMulti: { type: "array", items: { anyOf: TITLED } },
  },
};

const relay = async ({ mcpReq }: ServerContext, request: InputRequest) =>
  textResult(JSON.stringify(await mcpReq.send(request)));

/** Tools that send the client a request in mid-call, as servers do before 2026-07-28. */
export function addServerRequests(server: McpServer): void {
  server.registerTool("test_sampling", { description: "Asks the model.", inputSchema: PROMPT }, ({ prompt }, context) =>
    relay(context, askModel(prompt)),
  );
  server.registerTool(
    "test_elicitation",
    { description: "Asks the user.", inputSchema: MESSAGE },
    ({ message }, context) =>
      relay(context, askUser({ username: { type: "string" }, email: { type: "string" } }, message)),
  );
  for (const [name, fields] of Object.entries(FORMS))
    server.registerTool(name, { description: "Shows the user a form." }, (context) => relay(context, askUser(fields)));
}
