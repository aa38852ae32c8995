// The application behind notes.yaml: its validateUrl, and just enough of MCP for one tool. It needs no package.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

const WORKSPACES = new Map([
  ["acme", { Name: "Acme Corporation", Plan: "Enterprise" }],
  ["globex", { Name: "Globex", Plan: "Free" }],
]);

const WHOAMI = {
  name: "whoami",
  description: "Says who calls, where, and with which key",
  inputSchema: { type: "object" },
};

/** @type {(message: { method: string }, headers: import("node:http").IncomingHttpHeaders) => object | undefined} */
function resultOf({ method }, headers) {
  const [user, workspace, key] = [
    headers["x-scopeward-username"],
    headers["x-scopeward-param-workspace"],
    headers["x-api-key"],
  ];
  if (method === "initialize")
    return { protocolVersion: "2025-11-25", capabilities: { tools: {} }, serverInfo: { name: "notes", version: "1" } };
  if (method === "tools/list") return { tools: [WHOAMI] };
  if (method === "tools/call")
    return { content: [{ type: "text", text: `${user} in ${workspace}, with a key of ${key?.length} characters` }] };
  return method === "ping" ? {} : undefined;
}

createServer(async (request, response) => {
  /** @type {(status: number, body?: object) => void} */
  const answer = (status, body) =>
    void response.writeHead(status, body && { "content-type": "application/json" }).end(JSON.stringify(body));
  const [, workspace, isMcp] = /^\/workspaces\/([^/]+)(\/mcp)?$/.exec(request.url ?? "") ?? [];
  const facts = WORKSPACES.get(workspace);
  if (!facts) return answer(404, { message: "There is no such workspace." });
  // A real one would first verify the bearer token, with the issuer's keys.
  if (!isMcp) return answer(200, { facts });
  if (request.method !== "POST") return answer(405);
  const message = await json(request).catch(() => ({}));
  if (message?.id === undefined) return answer(202);
  const result = resultOf(message, request.headers);
  answer(200, {
    jsonrpc: "2.0",
    id: message.id,
    ...(result ? { result } : { error: { code: -32601, message: "No such method" } }),
  });
}).listen(Number(process.env.PORT ?? 3002), "127.0.0.1", () => console.log("listening"));
