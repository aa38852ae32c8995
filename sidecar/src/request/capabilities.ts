import { isObject, type JsonObject } from "./strict-json.ts";

export const TASKS_EXTENSION = "io.modelcontextprotocol/tasks";
/** The key of the input that the sidecar itself asks for. */
export const APPROVAL_INPUT = "dev.scopeward/approval";
const CAPABILITIES = "io.modelcontextprotocol/clientCapabilities";

function within(json: unknown, ...path: string[]): unknown {
  return path.reduce((value, key) => (isObject(value) ? value[key] : undefined), json);
}

export function declaresTasks(params: JsonObject): boolean {
  return within(params._meta, CAPABILITIES, "extensions", TASKS_EXTENSION) !== undefined;
}

/** In a handshake, or in any request of 2026-07-28. */
export function declaresUrlElicitation(params: JsonObject): boolean {
  return isObject(within(params.capabilities ?? within(params._meta, CAPABILITIES), "elicitation", "url"));
}

/** Whether the person would not open the link to an approval. */
export function declinesApproval(params: JsonObject): boolean {
  return (within(params.inputResponses, APPROVAL_INPUT, "action") ?? "accept") !== "accept";
}
