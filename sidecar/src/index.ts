export { Conversation, Rejected, type Send } from "./pins/conversation.ts";
export { REFUSALS, Refusal } from "./refusal.ts";
export { parseStrictJson } from "./request/strict-json.ts";
export { type SidecarSettings, sidecarSettings } from "./settings.ts";
export { type Sidecar, startSidecar } from "./sidecar.ts";
