export type { Conversation, ListKind } from "./pins/conversation.ts";
export { Rejected } from "./pins/messages.ts";
export { readAsEachClient } from "./pins/negotiation.ts";
export type { Send } from "./pins/transport.ts";
export { REFUSALS, Refusal } from "./refusal.ts";
export { parseStrictJson } from "./request/strict-json.ts";
export { type SidecarSettings, sidecarSettings } from "./settings.ts";
export { type Sidecar, startSidecar } from "./sidecar.ts";
