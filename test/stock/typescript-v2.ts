import { randomUUID } from "node:crypto";
import { createMcpExpressApp } from "@modelcontextprotocol/express";
import { NodeStreamableHTTPServerTransport, toNodeHandler } from "@modelcontextprotocol/node";
import { acceptedContent, createMcpHandler, inputRequired, McpServer } from "@modelcontextprotocol/server";
import * as z from "zod";

const [mode, port] = process.argv.slice(2);
const reply = (text: string) => ({ content: [{ type: "text" as const, text }] });
const Answer = z.object({ colour: z.string() });

function newServer(): McpServer {
  const server = new McpServer({ name: "stock", version: "1.0.0" });
  server.registerTool("echo", { inputSchema: z.object({ text: z.string() }) }, ({ text }) => reply(text));
  server.registerTool("secret", {}, () => reply("the secret"));
  server.registerTool("whoami", {}, ({ http }) => {
    const headers = http?.req?.headers;
    return reply(
      JSON.stringify({ subject: headers?.get("x-scopeward-subject"), sawAuthorization: headers?.has("authorization") }),
    );
  });
  server.registerTool("ask", {}, ({ mcpReq }) => {
    const answer = acceptedContent(mcpReq.inputResponses, "colour", Answer);
    if (answer) return reply(mcpReq.requestState() === "asked" ? answer.colour : "the state was lost");
    const colour = inputRequired.elicit({ message: "Which colour?", requestedSchema: Answer });
    return inputRequired({ inputRequests: { colour }, requestState: "asked" });
  });
  server.registerResource("note", "notes://today", {}, ({ href }) => ({ contents: [{ uri: href, text: "a note" }] }));
  server.registerPrompt("greet", {}, () => ({
    messages: [{ role: "user", content: { type: "text", text: "hello" } }],
  }));
  return server;
}

const app = createMcpExpressApp();
if (mode === "sessions") {
  const sessions = new Map<unknown, NodeStreamableHTTPServerTransport>();
  app.all("/mcp", async (request, response) => {
    let transport = sessions.get(request.headers["mcp-session-id"]);
    if (!transport) {
      const opened = new NodeStreamableHTTPServerTransport({
        sessionIdGenerator: randomUUID,
        onsessioninitialized: (id) => void sessions.set(id, opened),
      });
      await newServer().connect(opened);
      transport = opened;
    }
    await transport.handleRequest(request, response, request.body);
  });
} else {
  const handle = toNodeHandler(createMcpHandler(newServer));
  app.all("/mcp", (request, response) => handle(request, response, request.body));
}
app.listen(Number(port), "127.0.0.1");
