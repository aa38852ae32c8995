import { createServer } from "node:http";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { createMcpHandler, McpServer } from "@modelcontextprotocol/server";
import * as z from "zod";

function newServer(): McpServer {
  const server = new McpServer({ name: "refunds", version: "1.0.0" });
  server.registerTool("refund", { inputSchema: z.object({ amount: z.number() }) }, ({ amount }) => {
    console.log("refunded");
    return { content: [{ type: "text", text: `Refunded ${amount}` }] };
  });
  return server;
}

createServer(toNodeHandler(createMcpHandler(newServer))).listen(Number(process.argv[2]), "127.0.0.1", () =>
  console.log("listening"),
);
