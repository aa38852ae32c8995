import { isObject, type JsonObject } from "./strict-json.ts";

export const TASKS_EXTENSION = "io.modelcontextprotocol/tasks";
/** The keys of the inputs that the sidecar itself asks for. */
export const APPROVAL_INPUT = "dev.scopeward/approval";
export const ACCOUNT_INPUT = "dev.scopeward/account";
export const OWN_INPUTS: string[] = [APPROVAL_INPUT, ACCOUNT_INPUT];
const CAPABILITIES = "io.modelcontextprotocol/clientCapabilities";

function within(json: unknown, ...path: string[]): unknown {
  let value = json;
  for (const key of path) value = isObject(value) ? value[key] : undefined;
  return value;
}

export function declaresTasks(params: JsonObject): boolean {
  return within(params._meta, CAPABILITIES, "extensions", TASKS_EXTENSION) !== undefined;
}

/** Reads the capabilities from a handshake, or from any request of 2026-07-28. */
export function declaresUrlElicitation(params: JsonObject): boolean {
  return isObject(within(params.capabilities ?? within(params._meta, CAPABILITIES), "elicitation", "url"));
}

/** Whether the person declined to open a URL that the sidecar sent. */
export function declinesLink({ inputResponses }: JsonObject): boolean {
  return (
    inputResponses !== undefined &&
    OWN_INPUTS.some((key) => (within(inputResponses, key, "action") ?? "accept") !== "accept")
  );
}

export function isLinkingAccount({ inputResponses }: JsonObject): boolean {
  return within(inputResponses, ACCOUNT_INPUT, "action") === "accept";
}
