import type { IncomingHttpHeaders } from "node:http";
import { isDeepStrictEqual } from "node:util";
import type { Caller } from "@scopeward/core";
import type { AuthContext } from "../authn/authenticator.ts";
import type { Call, Message } from "../mcp/request/call.ts";
import { RELATED_TASK } from "../mcp/request/message-handles.ts";
import { at, JsonRewriter, type JsonVisitor } from "../mcp/rewriting/json-rewriter.ts";
import { Refusal } from "../platform/refusal.ts";
import type { Handle, HandleKind } from "../platform/seal.ts";
import type { SessionRegistry } from "./session-registry.ts";

export const ENDPOINT_PARAMETER = "sessionId";

export interface ResolvedHandle extends Handle {
  kind: HandleKind;
  sealed: string;
}

/** A call whose handles have been decrypted, and verified to belong to its caller. */
export interface ResolvedCall {
  /** The call with the server's own value for each handle. Its targets include the tool of each task. */
  call: Call;
  /** Under HTTP+SSE, its `raw` is the path to post to. */
  session?: ResolvedHandle;
  /** The handles in the body. */
  handles: readonly ResolvedHandle[];
}

/** Throws the same Refusal for another caller's handle as for one that does not exist. */
export function resolveHandles(
  sessions: SessionRegistry,
  auth: AuthContext,
  call: Call,
  headers: IncomingHttpHeaders,
  query: string,
): ResolvedCall {
  const session = sessionOf(sessions, auth, call, headers, query);
  if (call.messages.every(({ sealedHandles }) => !sealedHandles)) return { call, session, handles: [] };
  const handles: ResolvedHandle[] = [];
  const messages = call.messages.map((message) => openHandles(sessions, auth.caller, message, handles));
  return { call: { messages, body: call.body && unsealed(call.body, handles) }, session, handles };
}

/** Throws a Refusal if the server in this pod may have reused one of the ids for another caller. */
export function checkOwnership(sessions: SessionRegistry, caller: Caller, { session, handles }: ResolvedCall): void {
  if (session?.kind === "session" && sessions.mayBelongToAnother(caller, session))
    throw new Refusal("session_not_found");
  if (handles.some((handle) => sessions.mayBelongToAnother(caller, handle, session?.sealed)))
    throw new Refusal("task_not_found");
}

function sessionOf(
  { sealer }: SessionRegistry,
  { caller, server }: AuthContext,
  { messages, body }: Call,
  headers: IncomingHttpHeaders,
  query: string,
): ResolvedHandle | undefined {
  const { isLegacySse } = server;
  const sealed = isLegacySse ? body && new URLSearchParams(query).get(ENDPOINT_PARAMETER) : headers["mcp-session-id"];
  // In the stateless revisions, a server must ignore the header.
  if (!sealed || (!isLegacySse && messages[0]?.isStateless)) return undefined;
  const kind = isLegacySse ? "endpoint" : "session";
  const handle = sealer.open(kind, caller, String(sealed));
  if (!handle) throw new Refusal("session_not_found");
  return { ...handle, kind, sealed: String(sealed) };
}

function openHandles(sessions: SessionRegistry, caller: Caller, message: Message, opened: ResolvedHandle[]): Message {
  if (!message.sealedHandles) return message;
  const { taskIds, relatedTask, requestState } = message.sealedHandles;
  const targets = [...message.targets];
  if (requestState) {
    const handle = sessions.sealer.open("state", caller, requestState);
    const [target] = targets;
    const isForThis = target
      ? handle?.targets?.some((one) => isDeepStrictEqual(one, target))
      : !handle?.targets?.length;
    if (!handle || !isForThis) throw new Refusal("invalid_request_state");
    opened.push({ ...handle, kind: "state", sealed: requestState });
  }
  for (const sealed of relatedTask === undefined ? taskIds : [...taskIds, relatedTask]) {
    const handle = sessions.sealer.open("task", caller, sealed);
    // A response or a notification may speak of a task that the client itself runs.
    if (!handle && message.id === undefined) continue;
    if (!handle) throw new Refusal(message.lacksTasks ? "tasks_not_declared" : "task_not_found");
    sessions.rememberTask(caller, handle.raw, { sealed, targets: handle.targets ?? [] });
    opened.push({ ...handle, kind: "task", sealed });
    targets.push(...(handle.targets ?? []));
  }
  return { ...message, targets };
}

/** Replaces each sealed handle with the server's own value. Every other byte stays as it was checked. */
function unsealed(body: Buffer, handles: ResolvedHandle[]): Buffer {
  const raws = new Map<unknown, string>(handles.map(({ sealed, raw }) => [sealed, raw]));
  const handle: JsonVisitor = { scalar: (value) => raws.get(value) };
  const within = new Map([
    ["taskId", handle],
    ["requestState", handle],
    ["_meta", at([RELATED_TASK, "taskId"], handle)],
    ["notifications", at(["taskIds"], { element: () => handle })],
  ]);
  const part: JsonVisitor = { member: (key) => within.get(key) };
  const message: JsonVisitor = {
    member: (key) => (key === "params" || key === "result" ? part : undefined),
    element: () => message,
  };
  const pieces: Buffer[] = [];
  new JsonRewriter(
    () => message,
    (piece) => pieces.push(piece),
  ).write(body);
  return Buffer.concat(pieces);
}
