// The MCP server and the settings that the three examples share.
import { createMcpHandler, McpServer, requireScopes } from "@modelcontextprotocol/server";

const { SCOPEWARD_ISSUER = "http://127.0.0.1:4000", PORT = "3000" } = process.env;

export const port = Number(PORT);

export const authOptions = {
  issuer: SCOPEWARD_ISSUER,
  resource: `http://127.0.0.1:${port}/mcp`,
  scopes: ["notes:read"],
  optionalScopes: ["notes:write"],
};

export const mcp = createMcpHandler(() => {
  const server = new McpServer({ name: "notes", version: "1.0.0" });
  server.registerTool("whoami", {}, ({ http }) => ({
    content: [{ type: "text", text: `${http?.authInfo?.extra?.subject} with ${http?.authInfo?.scopes.join(" ")}` }],
  }));
  // No sidecar checks the tool's scope, so the SDK does.
  server.registerTool("clear_notes", { scopeChallenge: requireScopes("notes:write") }, () => ({
    content: [{ type: "text", text: "Cleared." }],
  }));
  return server;
});
