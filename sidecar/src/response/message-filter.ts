import { type CompiledTool, isVisible, type TargetKind } from "@scopeward/core";
import { LIST_ACCOUNTS } from "../connected-accounts/tools.ts";
import { RELATED_TASK } from "../mcp/request/message-handles.ts";
import { at, type JsonVisitor } from "../mcp/rewriting/json-rewriter.ts";
import { Refusal } from "../platform/refusal.ts";
import type { ResponseContext } from "./context.ts";
import { withoutChallenge } from "./meta-challenge.ts";

/** The longest that a client may cache a list or a read, because policy can change at any moment. */
const MAX_TTL_MS = 60_000;
const RESOURCE_UPDATED = "notifications/resources/updated";
const IN_A_TOOL_RESULT = ["taskId", "task", "requestState", "_meta"];
const TASK_NOTIFICATIONS: unknown[] = ["notifications/tasks", "notifications/tasks/status"];

/**
 * Filters one message for the caller, and seals its handles. A result is recognized by its shape, and not by its
 * request: a resumed stream does not say what was requested, and within a session a caller can get a list sent as the
 * answer to a `ping`.
 */
export function messageVisitor(context: ResponseContext, isRemote: boolean, onAnswer?: () => void): JsonVisitor {
  const seen: SeenFields = {};
  return {
    isFiltered: true,
    element: () => messageVisitor(context, isRemote, onAnswer),
    member: (key) => {
      if (key === "params") return paramsVisitor(context, seen);
      if (key === "method") return storeField(seen, "method");
      if (key === "id" && context.onAnswer) return storeField(seen, "id");
      if (key !== "result" && key !== "error") return undefined;
      seen.hasOutcome = true;
      return key === "result" ? resultVisitor(context, isRemote, seen) : errorVisitor(seen);
    },
    close: () => {
      if (!seen.hasOutcome || typeof seen.method === "string") return undefined;
      context.onAnswer?.(seen.id);
      onAnswer?.();
      return undefined;
    },
    shouldKeep: (isComplete) => {
      const { method } = seen;
      if (method === RESOURCE_UPDATED)
        return isComplete ? typeof seen.uri === "string" && mayRead(context, seen.uri) : undefined;
      if (TASK_NOTIFICATIONS.includes(method)) return isComplete ? seen.isOwnTask === true : undefined;
      return isComplete || seen.isAnswer || method !== undefined || undefined;
    },
  };
}

/** The fields of a message that have been seen so far. */
interface SeenFields {
  id?: unknown;
  method?: unknown;
  uri?: unknown;
  isOwnTask?: boolean;
  /** It has the key `result` or `error`. Some serializers give a notification both, as null. */
  hasOutcome?: boolean;
  /** Its result or error has a member, so it is not a notification and need not be buffered. */
  isAnswer?: boolean;
}

function storeField(seen: SeenFields, field: "id" | "method" | "uri"): JsonVisitor {
  return {
    scalar: (value) => {
      seen[field] = value;
    },
  };
}

function paramsVisitor(context: ResponseContext, seen: SeenFields): JsonVisitor {
  const knownTask: JsonVisitor = { scalar: (raw) => context.knownTask(raw) };
  return {
    member: (key) => {
      if (key === "uri") return storeField(seen, "uri");
      if (key === "_meta") return at([RELATED_TASK, "taskId"], knownTask);
      if (key === "notifications") return at(["taskIds"], { element: () => knownTask });
      if (key !== "taskId") return undefined;
      return {
        scalar: (raw) => {
          const sealed = context.knownTask(raw);
          seen.isOwnTask = sealed !== undefined;
          return sealed;
        },
      };
    },
  };
}

function errorVisitor(seen: SeenFields): JsonVisitor {
  return {
    member: () => {
      seen.isAnswer = true;
      return undefined;
    },
  };
}

function resultVisitor(context: ResponseContext, isRemote: boolean, seen: SeenFields): JsonVisitor {
  const listOf = (kind: TargetKind, key: string): JsonVisitor =>
    filteredList(context, key, (name) => (isVisible(context.access, { kind, name }) ? name : undefined));
  let hint: "none" | "ttl" | "scope" = "none";
  return {
    member: (key) => {
      seen.isAnswer = true;
      if (context.isPlainToolResult && !IN_A_TOOL_RESULT.includes(key)) return undefined;
      switch (key) {
        case "tools":
          return withToolEdits(context, listOf("tool", "name"));
        case "prompts":
          return listOf("prompt", "name");
        case "resources":
          return listOf("resource", "uri");
        case "resourceTemplates":
          return listOf("resource", "uriTemplate");
        case "contents":
          return filteredList(context, "uri", (uri) => (mayRead(context, uri) ? uri : undefined));
        case "tasks":
          return filteredList(context, "taskId", (raw) => context.knownTask(raw));
        case "taskId":
          return { scalar: (raw) => context.sealTask(raw) };
        case "task":
          return at(["taskId"], { scalar: (raw) => context.sealTask(raw) });
        case "requestState":
          return { scalar: (raw) => context.sealState(raw) };
        case "_meta": {
          const meta = at([RELATED_TASK, "taskId"], { scalar: (raw) => context.knownTask(raw) });
          return isRemote ? withoutChallenge(meta) : meta;
        }
        // Make it private even if nothing was removed, because another caller could see a different result.
        case "cacheScope":
          hint = "scope";
          return context.isListOrRead ? { scalar: () => "private" } : undefined;
        // A task also has `ttlMs`, which is not a cache hint.
        case "ttlMs":
          if (!context.isListOrRead) return undefined;
          if (hint === "none") hint = "ttl";
          return { scalar: (ms) => Math.min(typeof ms === "number" ? ms : Infinity, MAX_TTL_MS, context.tokenLifeMs) };
        default:
          return undefined;
      }
    },
    close: () => (hint === "ttl" ? ',"cacheScope":"private"' : undefined),
  };
}

/** Filters a list. An item is kept if `allow` returns a name for it, which replaces its original name. */
function filteredList(context: ResponseContext, key: string, allow: (name: string) => string | undefined): JsonVisitor {
  const refuse = (cause: string): never => {
    throw new Refusal("unfilterable_reply", { cause });
  };
  return {
    isFiltered: true,
    open: () => context.isListOrRead && refuse("a list in it is an object"),
    scalar: (value) => (context.isListOrRead && value !== null ? refuse("a list in it is not an array") : undefined),
    element: () => {
      let passes: boolean | undefined;
      const name: JsonVisitor = {
        scalar: (value) => {
          if (passes !== undefined) refuse(`an item has ${key} twice`);
          const allowed = typeof value === "string" ? allow(value) : undefined;
          passes = allowed !== undefined;
          return allowed;
        },
      };
      // Outside a list or a read, keep an item with no name: it belongs to some other result with a field of the same
      // name.
      return {
        ...at([key], name),
        shouldKeep: (isComplete) => passes ?? (isComplete ? !context.mayBeListOrRead : undefined),
      };
    },
  };
}

/** A tool that gains metadata or an account argument is buffered until it is complete, and then serialized again. */
function withToolEdits(context: ResponseContext, list: JsonVisitor): JsonVisitor {
  const { tools } = context.access.policy;
  const { accountTools } = context;
  if (tools.size === 0 && !accountTools) return list;
  const element = (): JsonVisitor => {
    const item = list.element?.() ?? {};
    let tool: CompiledTool | undefined;
    let isNamed = false;
    let isOurs = false;
    const name: JsonVisitor = {
      scalar: (value) => {
        tool = tools.get(String(value));
        isNamed = true;
        isOurs = accountTools !== undefined && value === LIST_ACCOUNTS;
        return item.member?.("name")?.scalar?.(value);
      },
    };
    const isEdited = (): boolean => isNamed && Boolean(tool ?? accountTools?.edit);
    const edit = (definition: string): string | undefined => {
      const rewritten = tool ? context.rewriteTool(definition, tool) : definition;
      return rewritten && (accountTools?.edit?.(rewritten) ?? rewritten);
    };
    return {
      ...at(["name"], name),
      shouldKeep: (isComplete) =>
        !isOurs && (isEdited() && !isComplete && item.shouldKeep?.(false) ? undefined : item.shouldKeep?.(isComplete)),
      editor: () => (isEdited() ? edit : undefined),
    };
  };
  return { ...list, element, last: accountTools?.extra };
}

function mayRead(context: ResponseContext, uri: string): boolean {
  if (context.mayHave({ kind: "resource", name: uri })) return true;
  // Servers return the requested URI as their own URL parser normalizes it.
  const spelling = (text: string): string => (URL.parse(text)?.href ?? text).replace(/\/$/, "");
  const returned = spelling(uri);
  return context.targets.some(
    (asked) => asked.kind === "resource" && spelling(asked.name) === returned && context.mayStillHave(asked),
  );
}
