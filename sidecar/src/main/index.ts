export type { ListKind, McpClient } from "../mcp/client/mcp-client.ts";
export { Rejected, responseTo } from "../mcp/client/messages.ts";
export { readAsEachClient, type ServerAccess } from "../mcp/client/negotiation.ts";
export type { Send } from "../mcp/client/transport.ts";
export { parseStrictJson } from "../mcp/request/strict-json.ts";
export { REFUSALS, Refusal } from "../platform/refusal.ts";
export { type SidecarSettings, sidecarSettings } from "../platform/settings.ts";
export { type Sidecar, startSidecar } from "./sidecar.ts";
