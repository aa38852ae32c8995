import { createServer } from "node:http";
import { toNodeHandler } from "@modelcontextprotocol/node";
import {
  createMcpHandler,
  hostHeaderValidationResponse,
  isLegacyRequest,
  localhostAllowedHostnames,
  localhostAllowedOrigins,
  originValidationResponse,
} from "@modelcontextprotocol/server";
import { createMcpServer } from "./mcp-server.ts";
import { createSessionHandler } from "./sessions.ts";

const create = () => createMcpServer(stateless.notify);
const stateless = createMcpHandler(create, { legacy: "reject" });
const inSession = createSessionHandler(create);

async function answer(request: Request): Promise<Response> {
  return (
    hostHeaderValidationResponse(request, localhostAllowedHostnames()) ??
    originValidationResponse(request, localhostAllowedOrigins()) ??
    ((await isLegacyRequest(request)) ? inSession(request) : stateless.fetch(request))
  );
}

const port = Number(process.env.PORT);
createServer(toNodeHandler({ fetch: answer })).listen(port, "127.0.0.1", () => console.log(`listening on ${port}`));
