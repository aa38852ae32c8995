import { normalizeKey } from "@scopeward/core";
import { Refusal } from "../../platform/refusal.ts";
import { DecisionKeys, nameAt, objectAt } from "./fields.ts";
import type { Method } from "./methods.ts";
import { isObject, type JsonObject } from "./strict-json.ts";

export const RELATED_TASK = "io.modelcontextprotocol/related-task";

const META = new DecisionKeys(RELATED_TASK);
const TASK = new DecisionKeys("taskId");

/** The task ids and `requestState` in a message, exactly as its sender wrote them. */
export interface MessageHandles {
  taskIds: string[];
  relatedTask?: string;
  requestState?: string;
}

/** `part` is a request's params, or a response's result. */
export function handlesIn(part: JsonObject, method?: Method): MessageHandles | undefined {
  const taskIds = method?.tasksOf?.(part) ?? [];
  const relatedTask = relatedTaskIn(part);
  const requestState = (method && part.requestState) ?? undefined;
  if (requestState !== undefined && typeof requestState !== "string")
    throw new Refusal("invalid_params", { message: "params.requestState must be a string." });
  return taskIds.length > 0 || relatedTask || requestState ? { taskIds, relatedTask, requestState } : undefined;
}

/**
 * Some clients send `meta` in place of `_meta`, and some servers read it. So `meta` is allowed, unless it names a
 * related task.
 */
function relatedTaskIn(part: JsonObject): string | undefined {
  let taskId: string | undefined;
  for (const key in part) {
    const meta = part[key];
    if (!isObject(meta) || (key !== "_meta" && normalizeKey(key) !== "meta")) continue;
    META.refuseLookalikes(meta);
    if ((meta[RELATED_TASK] ?? null) === null) continue;
    if (key !== "_meta") throw new Refusal("ambiguous_key", { message: "A related task belongs in _meta." });
    const task = objectAt(meta[RELATED_TASK], RELATED_TASK);
    TASK.refuseLookalikes(task);
    taskId = nameAt(task.taskId, `${RELATED_TASK}.taskId`);
  }
  return taskId;
}
