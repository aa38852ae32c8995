import { createServer } from "node:http";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { createMcpHandler, McpServer } from "@modelcontextprotocol/server";
import * as z from "zod";

const [port, provider] = process.argv.slice(2);

/** Asks the provider who owns the credential. The schema is strict, so a leftover `account` argument would fail. */
function newServer(): McpServer {
  const server = new McpServer({ name: "whoami", version: "1.0.0" });
  server.registerTool("search_me", { inputSchema: z.strictObject({}) }, async (_args, context) => {
    const headers = { authorization: context.http.req.headers.get("authorization") };
    return { content: [{ type: "text", text: (await (await fetch(`${provider}/me`, { headers })).json()).sub }] };
  });
  return server;
}

createServer(toNodeHandler(createMcpHandler(newServer))).listen(Number(port), "127.0.0.1", () =>
  console.log("listening"),
);
