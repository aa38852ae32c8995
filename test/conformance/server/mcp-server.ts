import { McpServer } from "@modelcontextprotocol/server";
import { addInputRequired, requestState } from "./input-required.ts";
import { addPrompts } from "./prompts.ts";
import { addResources } from "./resources.ts";
import { addServerRequests } from "./server-requests.ts";
import { addTasks, tasks } from "./tasks.ts";
import { addTools, type ListNotifier } from "./tools.ts";

/** Over HTTP, subscriptions belong to the handler, which gives `notify`. Over stdio the server announces changes itself. */
export function createMcpServer(notify?: ListNotifier): McpServer {
  const server = new McpServer(
    { name: "scopeward-conformance", version: "1.0.0" },
    { capabilities: { logging: {}, resources: { subscribe: true } }, extensions: [tasks], requestState },
  );
  const own = {
    toolsChanged: () => server.sendToolListChanged(),
    promptsChanged: () => server.sendPromptListChanged(),
  };
  addTools(server, notify ?? own);
  addResources(server);
  addPrompts(server);
  addServerRequests(server);
  addInputRequired(server);
  addTasks(server);
  return server;
}
