import { randomUUID } from "node:crypto";
import { createMcpExpressApp } from "@modelcontextprotocol/sdk/server/express.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { SSEServerTransport } from "@modelcontextprotocol/sdk/server/sse.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import * as z from "zod";

const [mode, port] = process.argv.slice(2);
const reply = (text: string) => ({ content: [{ type: "text" as const, text }] });

function newServer(): McpServer {
  const server = new McpServer({ name: "stock", version: "1.0.0" });
  server.registerTool("echo", { inputSchema: { text: z.string() } }, ({ text }) => reply(text));
  server.registerTool("secret", {}, () => reply("the secret"));
  server.registerTool("whoami", {}, ({ requestInfo }) => {
    const headers = requestInfo?.headers ?? {};
    return reply(
      JSON.stringify({ subject: headers["x-scopeward-subject"], sawAuthorization: "authorization" in headers }),
    );
  });
  server.registerTool("ask", {}, async ({ requestId }) => {
    const { content } = await server.server.elicitInput(
      { message: "Which colour?", requestedSchema: { type: "object", properties: { colour: { type: "string" } } } },
      { relatedRequestId: requestId },
    );
    return reply(String(content?.colour));
  });
  server.registerResource("note", "notes://today", {}, ({ href }) => ({ contents: [{ uri: href, text: "a note" }] }));
  server.registerPrompt("greet", {}, () => ({
    messages: [{ role: "user", content: { type: "text", text: "hello" } }],
  }));
  return server;
}

const app = createMcpExpressApp();
if (mode === "sse") {
  const streams = new Map<unknown, SSEServerTransport>();
  app.get("/sse", async (_request, response) => {
    const transport = new SSEServerTransport("/messages", response);
    streams.set(transport.sessionId, transport);
    await newServer().connect(transport);
  });
  app.post("/messages", async (request, response) => {
    const transport = streams.get(request.query.sessionId);
    if (transport) await transport.handlePostMessage(request, response, request.body);
    else response.sendStatus(404);
  });
} else {
  const sessions = new Map<unknown, StreamableHTTPServerTransport>();
  app.all("/mcp", async (request, response) => {
    let transport = sessions.get(request.headers["mcp-session-id"]);
    if (!transport) {
      const opened = new StreamableHTTPServerTransport({
        sessionIdGenerator: randomUUID,
        onsessioninitialized: (id) => void sessions.set(id, opened),
      });
      await newServer().connect(opened);
      transport = opened;
    }
    await transport.handleRequest(request, response, request.body);
  });
}
app.listen(Number(port), "127.0.0.1");
