import type { IncomingHttpHeaders } from "node:http";
import { isDeepStrictEqual } from "node:util";
import type { Caller } from "@scopeward/core";
import type { AuthContext } from "../authn/authenticator.ts";
import type { Call, Message } from "../mcp/request/call.ts";
import { RELATED_TASK } from "../mcp/request/message-handles.ts";
import { at, JsonRewriter, type Watcher } from "../mcp/rewriting/json-rewriter.ts";
import { Refusal } from "../platform/refusal.ts";
import type { Handle, HandleKind } from "../platform/seal.ts";
import type { SessionRegistry } from "./session-registry.ts";

export const ENDPOINT_PARAMETER = "sessionId";

export interface ResolvedHandle extends Handle {
  kind: HandleKind;
  sealed: string;
}

/** A call whose handles have been found to be its caller's, and opened. */
export interface ResolvedCall {
  /** With the server's own spelling of each handle, and a task's tool among the targets. */
  call: Call;
  /** Under HTTP+SSE, its `raw` is the path to post to. */
  session?: ResolvedHandle;
  /** Those in the body. */
  handles: readonly ResolvedHandle[];
}

/** Throws a Refusal for a handle that is not the caller's, the same as for one that does not exist. */
export function resolveHandles(
  sessions: SessionRegistry,
  auth: AuthContext,
  call: Call,
  headers: IncomingHttpHeaders,
  query: string,
): ResolvedCall {
  const session = sessionOf(sessions, auth, call, headers, query);
  if (call.messages.every(({ carried }) => !carried)) return { call, session, handles: [] };
  const handles: ResolvedHandle[] = [];
  const messages = call.messages.map((message) => openCarried(sessions, auth.caller, message, handles));
  return { call: { messages, body: call.body && unsealed(call.body, handles) }, session, handles };
}

/** Throws a Refusal if the server in this pod could take one of the handles for someone else's. */
export function checkStillOwn(sessions: SessionRegistry, caller: Caller, { session, handles }: ResolvedCall): void {
  if (session?.kind === "session" && sessions.mayBeAnothers(caller, session)) throw new Refusal("session_not_found");
  if (handles.some((handle) => sessions.mayBeAnothers(caller, handle, session?.sealed)))
    throw new Refusal("task_not_found");
}

function sessionOf(
  { seal }: SessionRegistry,
  { caller, server }: AuthContext,
  { messages, body }: Call,
  headers: IncomingHttpHeaders,
  query: string,
): ResolvedHandle | undefined {
  const { isLegacySse } = server;
  const sealed = isLegacySse ? body && new URLSearchParams(query).get(ENDPOINT_PARAMETER) : headers["mcp-session-id"];
  // The stateless revisions have a server ignore the header.
  if (!sealed || (!isLegacySse && messages[0]?.isStateless)) return undefined;
  const kind = isLegacySse ? "endpoint" : "session";
  const handle = seal.open(kind, caller, String(sealed));
  if (!handle) throw new Refusal("session_not_found");
  return { ...handle, kind, sealed: String(sealed) };
}

function openCarried(sessions: SessionRegistry, caller: Caller, message: Message, opened: ResolvedHandle[]): Message {
  if (!message.carried) return message;
  const { taskIds, relatedTask, requestState } = message.carried;
  const targets = [...message.targets];
  if (requestState) {
    const handle = sessions.seal.open("state", caller, requestState);
    const [target] = targets;
    const isForThis = target
      ? handle?.targets?.some((one) => isDeepStrictEqual(one, target))
      : !handle?.targets?.length;
    if (!handle || !isForThis) throw new Refusal("invalid_request_state");
    opened.push({ ...handle, kind: "state", sealed: requestState });
  }
  for (const sealed of relatedTask === undefined ? taskIds : [...taskIds, relatedTask]) {
    const handle = sessions.seal.open("task", caller, sealed);
    // A response or a notification may speak of a task that the client itself runs.
    if (!handle && message.id === undefined) continue;
    if (!handle) throw new Refusal(message.lacksTasks ? "tasks_not_declared" : "task_not_found");
    sessions.rememberTask(caller, handle.raw, { sealed, targets: handle.targets ?? [] });
    opened.push({ ...handle, kind: "task", sealed });
    targets.push(...(handle.targets ?? []));
  }
  return { ...message, targets };
}

/** Every other byte stays as it was checked. */
function unsealed(body: Buffer, handles: ResolvedHandle[]): Buffer {
  const raws = new Map<unknown, string>(handles.map(({ sealed, raw }) => [sealed, raw]));
  const handle: Watcher = { scalar: (value) => raws.get(value) };
  const within = new Map([
    ["taskId", handle],
    ["requestState", handle],
    ["_meta", at([RELATED_TASK, "taskId"], handle)],
    ["notifications", at(["taskIds"], { element: () => handle })],
  ]);
  const part: Watcher = { member: (key) => within.get(key) };
  const message: Watcher = {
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
