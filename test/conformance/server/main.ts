import { createServer } from "node:http";
import { toNodeHandler } from "@modelcontextprotocol/node";
import {
  createMcpHandler,
  hostHeaderValidationResponse,
  isLegacyRequest,
  localhostAllowedHostnames,
  localhostAllowedOrigins,
  McpServer,
  originValidationResponse,
} from "@modelcontextprotocol/server";
import { addInputRequired, requestState } from "./input-required.ts";
import { addPrompts } from "./prompts.ts";
import { addResources } from "./resources.ts";
import { addServerRequests } from "./server-requests.ts";
import { createSessionHandler } from "./sessions.ts";
import { addTasks, tasks } from "./tasks.ts";
import { addTools } from "./tools.ts";

function createMcpServer(): McpServer {
  const server = new McpServer(
    { name: "scopeward-conformance", version: "1.0.0" },
    { capabilities: { logging: {}, resources: { subscribe: true } }, extensions: [tasks], requestState },
  );
  addTools(server, stateless.notify);
  addResources(server);
  addPrompts(server);
  addServerRequests(server);
  addInputRequired(server);
  addTasks(server);
  return server;
}

const stateless = createMcpHandler(createMcpServer, { legacy: "reject" });
const inSession = createSessionHandler(createMcpServer);

async function answer(request: Request): Promise<Response> {
  return (
    hostHeaderValidationResponse(request, localhostAllowedHostnames()) ??
    originValidationResponse(request, localhostAllowedOrigins()) ??
    ((await isLegacyRequest(request)) ? inSession(request) : stateless.fetch(request))
  );
}

const port = Number(process.env.PORT);
createServer(toNodeHandler({ fetch: answer })).listen(port, "127.0.0.1", () => console.log(`listening on ${port}`));
