import { normalizeKey, type Target, type TargetKind } from "@scopeward/core";
import { quote, Refusal } from "../../platform/refusal.ts";
import { DecisionKeys, nameAt, objectAt } from "./fields.ts";
import type { JsonObject } from "./strict-json.ts";

/** What the sidecar knows of a method. */
export interface Method {
  name: string;
  isNotification?: true;
  /** What policy must allow. Absent where the method reaches no data. */
  targetsOf?: (params: JsonObject) => Target[];
  /** The tasks that must be the caller's. */
  tasksOf?: (params: JsonObject) => string[];
  /** The member of its params that the header Mcp-Name repeats. */
  mirrors?: "name" | "uri" | "taskId";
  /**
   * Its result is filtered for each caller. A list is buffered and then filtered, and a read is filtered as it streams.
   */
  result?: "list" | "read";
  /** Its response is an open-ended stream. */
  subscribes?: true;
  /** The stateless revisions do not have it. */
  isRemoved?: true;
  /** It is known only from the `methods` of a scope. */
  isCustom?: true;
}

const REFERENCE = new DecisionKeys("type", "name", "uri");
const MAX_SUBSCRIPTIONS = 1000;
const SUBSCRIPTIONS = [
  "toolsListChanged",
  "promptsListChanged",
  "resourcesListChanged",
  "resourceSubscriptions",
  "taskIds",
];

function named(kind: TargetKind, field: "name" | "uri"): (params: JsonObject) => Target[] {
  return (params) => [{ kind, name: nameAt(params[field], `params.${field}`) }];
}

function completed(params: JsonObject): Target[] {
  const ref = objectAt(params.ref, "params.ref");
  REFERENCE.refuseLookalikes(ref);
  if (ref.type === "ref/prompt" && (ref.uri ?? null) === null)
    return [{ kind: "prompt", name: nameAt(ref.name, "params.ref.name") }];
  if (ref.type === "ref/resource" && (ref.name ?? null) === null)
    return [{ kind: "resource", name: nameAt(ref.uri, "params.ref.uri") }];
  throw new Refusal("invalid_params", {
    message: "params.ref must be a ref/prompt with a name, or a ref/resource with a uri.",
  });
}

function subscribed(params: JsonObject, field: "resourceSubscriptions" | "taskIds"): string[] {
  const filter = objectAt(params.notifications, "params.notifications");
  const unknown = Object.keys(filter).find((key) => !SUBSCRIPTIONS.includes(key));
  if (unknown !== undefined)
    throw new Refusal("invalid_params", { message: `A subscription to ${quote(unknown)} is not supported.` });
  const path = `params.notifications.${field}`;
  const names = filter[field] ?? [];
  if (!Array.isArray(names) || names.length > MAX_SUBSCRIPTIONS)
    throw new Refusal("invalid_params", {
      message: `${path} must be a list, within the limit of ${MAX_SUBSCRIPTIONS}.`,
    });
  return names.map((name) => nameAt(name, `Each of ${path}`));
}

const ON_A_TASK = {
  tasksOf: (params: JsonObject): string[] => [nameAt(params.taskId, "params.taskId")],
  mirrors: "taskId",
} as const;

const KNOWN: Method[] = [
  { name: "initialize" },
  { name: "server/discover" },
  { name: "ping" },
  { name: "logging/setLevel" },
  { name: "tools/list", result: "list" },
  { name: "prompts/list", result: "list" },
  { name: "resources/list", result: "list" },
  { name: "resources/templates/list", result: "list" },
  { name: "tools/call", targetsOf: named("tool", "name"), mirrors: "name" },
  { name: "prompts/get", targetsOf: named("prompt", "name"), mirrors: "name" },
  { name: "resources/read", targetsOf: named("resource", "uri"), mirrors: "uri", result: "read" },
  { name: "resources/subscribe", targetsOf: named("resource", "uri"), isRemoved: true },
  { name: "resources/unsubscribe", targetsOf: named("resource", "uri"), isRemoved: true },
  { name: "completion/complete", targetsOf: completed },
  {
    name: "subscriptions/listen",
    targetsOf: (params) => subscribed(params, "resourceSubscriptions").map((name) => ({ kind: "resource", name })),
    tasksOf: (params) => subscribed(params, "taskIds"),
    subscribes: true,
  },
  { name: "tasks/list", result: "list" },
  { name: "tasks/get", ...ON_A_TASK },
  { name: "tasks/result", ...ON_A_TASK, isRemoved: true },
  { name: "tasks/update", ...ON_A_TASK },
  { name: "tasks/cancel", ...ON_A_TASK },
  { name: "notifications/initialized", isNotification: true },
  { name: "notifications/cancelled", isNotification: true },
  { name: "notifications/progress", isNotification: true },
  { name: "notifications/roots/list_changed", isNotification: true },
  { name: "notifications/tasks/status", isNotification: true },
];

const METHODS: ReadonlyMap<string, Method> = new Map(KNOWN.map((method) => [method.name, method]));

const lettersOf = (name: string): string =>
  normalizeKey(name.replace(/[^\p{L}\p{N}]+/gu, "")).replace(/[^a-z0-9]/g, "");
const KNOWN_LETTERS = new Set(KNOWN.map(({ name }) => lettersOf(name)));

/** Undefined for a name that no scope may cover, since a lenient server could take it for a method with rules of its own. */
export function methodOf(name: string): Method | undefined {
  const known = METHODS.get(name);
  if (known || !/^[!-~]{1,256}$/.test(name) || KNOWN_LETTERS.has(lettersOf(name))) return known;
  return { name, isCustom: true, targetsOf: () => [{ kind: "method", name }] };
}
