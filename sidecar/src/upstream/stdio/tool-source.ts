import { hash } from "node:crypto";
import type { ToolSource } from "../../authz/pins/tool-source.ts";
import { McpClient } from "../../mcp/client/mcp-client.ts";
import { resultOf } from "../../mcp/client/messages.ts";
import { FIRST_STATELESS_REVISION } from "../../mcp/request/call.ts";
import type { Refusal } from "../../platform/refusal.ts";
import { memberAt, type RpcMessage } from "./process/message.ts";
import type { AssignedProcess } from "./routing/assigned-process.ts";
import { META, SIDECAR_INFO } from "./routing/handshake.ts";

/** Lists the tools of the process that is about to serve `call`, with the capabilities that the call declares. */
export function toolSourceOf(assigned: AssignedProcess, call: RpcMessage | undefined, timeoutMs: number): ToolSource {
  const { process, assignment, toolsVersion } = assigned;
  const declared = assignment.isStateless ? memberAt(call?.params, "_meta", META.capabilities)?.toString() : undefined;
  const mcp = new McpClient({
    headers: {},
    request: async (method, params) => {
      const { result, error } = await process
        .ask(method, JSON.stringify(params), timeoutMs)
        .catch(({ message }: Refusal) => Promise.reject(new Error(message)));
      return resultOf({ id: undefined, method: undefined, result, error }, method);
    },
    // The process has had its handshake.
    notify: async () => undefined,
    allowStream: async () => undefined,
  });
  return {
    key: `${toolsVersion} ${declared ? hash("sha256", declared) : ""}`,
    list: async (visit) => {
      const profile = {
        revision: FIRST_STATELESS_REVISION,
        capabilities: JSON.parse(declared ?? "{}"),
        client: SIDECAR_INFO,
      };
      if (assignment.isStateless) await mcp.start(profile);
      await mcp.list("tools", visit);
    },
  };
}
