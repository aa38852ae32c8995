import { normalizeKey } from "@scopeward/core";
import { Refusal } from "../../platform/refusal.ts";
import { Decisive, nameAt, objectAt } from "./fields.ts";
import type { Method } from "./methods.ts";
import { isObject, type JsonObject } from "./strict-json.ts";

export const RELATED_TASK = "io.modelcontextprotocol/related-task";

const META = new Decisive(RELATED_TASK);
const TASK = new Decisive("taskId");

/** The handles in a message, as its sender spelt them. */
export interface Carried {
  taskIds: string[];
  relatedTask?: string;
  requestState?: string;
}

/** `part` is a request's params, or a response's result. */
export function carriedIn(part: JsonObject, method?: Method): Carried | undefined {
  const taskIds = method?.tasksOf?.(part) ?? [];
  const relatedTask = relatedTaskIn(part);
  const requestState = (method && part.requestState) ?? undefined;
  if (requestState !== undefined && typeof requestState !== "string")
    throw new Refusal("invalid_params", { message: "params.requestState must be a string." });
  return taskIds.length > 0 || relatedTask || requestState ? { taskIds, relatedTask, requestState } : undefined;
}

/** Some clients send `meta` for `_meta`, and some servers read it, so it may hold anything but a task. */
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
