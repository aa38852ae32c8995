import { stringOf } from "../../../mcp/client/json-slices.ts";
import { memberAt, type RpcMessage } from "../process/message.ts";
import type { ServerProcess } from "../process/server-process.ts";
import type { AssignedProcess } from "./assigned-process.ts";
import type { Session } from "./session.ts";

const SUBSCRIBE_TIMEOUT_MS = 10_000;

/** Subscribes on a session's behalf. Nobody waits for the answer. */
export function subscribeInProcess(process: ServerProcess, uri: string): void {
  process.ask("resources/subscribe", JSON.stringify({ uri }), SUBSCRIBE_TIMEOUT_MS).catch(() => undefined);
}

/** Records a request that subscribes or unsubscribes. Returns false if the process must not get it, for another session's sake. */
export function noteSubscription(
  { sessions }: AssignedProcess,
  session: Session,
  { method, params }: RpcMessage,
): boolean {
  if (method !== "resources/subscribe" && method !== "resources/unsubscribe") return true;
  const uri = stringOf(memberAt(params, "uri")) ?? "";
  if (method === "resources/subscribe") {
    session.subscribe(uri);
    return true;
  }
  session.unsubscribe(uri);
  return sessions.values().every(({ subscriptions }) => !subscriptions.has(uri));
}
