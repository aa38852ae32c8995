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

/** Ends a stateless client's subscriptions to the resources that none of its open streams names any more. */
export function unsubscribeUnused(assigned: AssignedProcess, session: Session, uris: readonly string[]): void {
  const stillWanted = new Set(session.listeners.values().flatMap((listener) => listener.uris ?? []));
  for (const uri of uris.filter((one) => !stillWanted.has(one))) {
    session.unsubscribe(uri);
    if (!hasSubscriber(assigned, uri))
      assigned.process
        .ask("resources/unsubscribe", JSON.stringify({ uri }), SUBSCRIBE_TIMEOUT_MS)
        .catch(() => undefined);
  }
}

/** Records a request that subscribes or unsubscribes. */
export function recordSubscription(session: Session, { method, params }: RpcMessage): void {
  if (method === "resources/subscribe") session.subscribe(uriIn(params));
  else if (method === "resources/unsubscribe") session.unsubscribe(uriIn(params));
}

/** Whether the request would end a subscription that another session of the process still has. */
export function unsubscribesOthers(assigned: AssignedProcess, { method, params }: RpcMessage): boolean {
  return method === "resources/unsubscribe" && hasSubscriber(assigned, uriIn(params));
}

function hasSubscriber({ sessions }: AssignedProcess, uri: string): boolean {
  return sessions.values().some(({ subscriptions }) => subscriptions.has(uri));
}

function uriIn(params: Buffer | undefined): string {
  return stringOf(memberAt(params, "uri")) ?? "";
}
