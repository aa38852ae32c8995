import { type CompiledTool, isVisible, type TargetKind } from "@scopeward/core";
import { LIST_ACCOUNTS } from "../connected-accounts/tools.ts";
import { RELATED_TASK } from "../mcp/request/message-handles.ts";
import { at, type Watcher } from "../mcp/rewriting/json-rewriter.ts";
import { Refusal } from "../platform/refusal.ts";
import type { ReplyContext } from "./context.ts";

/** How long a client may keep a list or a read, since policy can change it at any moment. */
const MAX_TTL_MS = 60_000;
const RESOURCE_UPDATED = "notifications/resources/updated";
const IN_A_TOOL_RESULT = ["taskId", "task", "requestState", "_meta"];
const TASK_NOTIFICATIONS: unknown[] = ["notifications/tasks", "notifications/tasks/status"];

/**
 * What is done to a message on its way to the caller. A result is known by its shape and not by its request: a resumed
 * stream does not say what was asked, and within a session a caller can have a list sent as the answer to a `ping`.
 */
export function messageWatcher(context: ReplyContext, onAnswer?: () => void): Watcher {
  const subject: Subject = {};
  return {
    isSieve: true,
    element: () => messageWatcher(context, onAnswer),
    member: (key) => {
      if (key === "params") return paramsWatcher(context, subject);
      if (key === "method") return noting(subject, "method");
      if (key === "id" && context.onAnswer) return noting(subject, "id");
      if (key !== "result" && key !== "error") return undefined;
      subject.hasOutcome = true;
      return key === "result" ? resultWatcher(context, subject) : errorWatcher(subject);
    },
    close: () => {
      if (!subject.hasOutcome || typeof subject.method === "string") return undefined;
      context.onAnswer?.(subject.id);
      onAnswer?.();
      return undefined;
    },
    verdict: (isComplete) => {
      const { method } = subject;
      if (method === RESOURCE_UPDATED)
        return isComplete ? typeof subject.uri === "string" && mayRead(context, subject.uri) : undefined;
      if (TASK_NOTIFICATIONS.includes(method)) return isComplete ? subject.isOwnTask === true : undefined;
      return isComplete || subject.isAnswer || method !== undefined || undefined;
    },
  };
}

/** What a message is about. */
interface Subject {
  id?: unknown;
  method?: unknown;
  uri?: unknown;
  isOwnTask?: boolean;
  /** It has the key `result` or `error`. Some serializers give a notification both, as null. */
  hasOutcome?: boolean;
  /** Its result or error has a member, so it is no notification and need not be kept back. */
  isAnswer?: boolean;
}

function noting(subject: Subject, field: "id" | "method" | "uri"): Watcher {
  return {
    scalar: (value) => {
      subject[field] = value;
    },
  };
}

function paramsWatcher(context: ReplyContext, subject: Subject): Watcher {
  const knownTask: Watcher = { scalar: (raw) => context.knownTask(raw) };
  return {
    member: (key) => {
      if (key === "uri") return noting(subject, "uri");
      if (key === "_meta") return at([RELATED_TASK, "taskId"], knownTask);
      if (key === "notifications") return at(["taskIds"], { element: () => knownTask });
      if (key !== "taskId") return undefined;
      return {
        scalar: (raw) => {
          const sealed = context.knownTask(raw);
          subject.isOwnTask = sealed !== undefined;
          return sealed;
        },
      };
    },
  };
}

function errorWatcher(subject: Subject): Watcher {
  return {
    member: () => {
      subject.isAnswer = true;
      return undefined;
    },
  };
}

function resultWatcher(context: ReplyContext, subject: Subject): Watcher {
  const listOf = (kind: TargetKind, key: string): Watcher =>
    sieve(context, key, (name) => (isVisible(context.access, { kind, name }) ? name : undefined));
  let hint: "none" | "ttl" | "scope" = "none";
  return {
    member: (key) => {
      subject.isAnswer = true;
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
          return sieve(context, "uri", (uri) => (mayRead(context, uri) ? uri : undefined));
        case "tasks":
          return sieve(context, "taskId", (raw) => context.knownTask(raw));
        case "taskId":
          return { scalar: (raw) => context.sealTask(raw) };
        case "task":
          return at(["taskId"], { scalar: (raw) => context.sealTask(raw) });
        case "requestState":
          return { scalar: (raw) => context.sealState(raw) };
        case "_meta":
          return at([RELATED_TASK, "taskId"], { scalar: (raw) => context.knownTask(raw) });
        // Even where nothing was removed: another caller would see something else.
        case "cacheScope":
          hint = "scope";
          return context.isGoverned ? { scalar: () => "private" } : undefined;
        // A task has one too, which is no cache hint.
        case "ttlMs":
          if (!context.isGoverned) return undefined;
          if (hint === "none") hint = "ttl";
          return { scalar: (ms) => Math.min(typeof ms === "number" ? ms : Infinity, MAX_TTL_MS, context.tokenLifeMs) };
        default:
          return undefined;
      }
    },
    close: () => (hint === "ttl" ? ',"cacheScope":"private"' : undefined),
  };
}

/** A list whose items pass if `admit` returns a name for them, which then stands for the one that they had. */
function sieve(context: ReplyContext, key: string, admit: (name: string) => string | undefined): Watcher {
  const refuse = (cause: string): never => {
    throw new Refusal("unfilterable_reply", { cause });
  };
  return {
    isSieve: true,
    open: () => context.isGoverned && refuse("a list in it is an object"),
    scalar: (value) => (context.isGoverned && value !== null ? refuse("a list in it is no list") : undefined),
    element: () => {
      let passes: boolean | undefined;
      const name: Watcher = {
        scalar: (value) => {
          if (passes !== undefined) refuse(`an item has ${key} twice`);
          const admitted = typeof value === "string" ? admit(value) : undefined;
          passes = admitted !== undefined;
          return admitted;
        },
      };
      // Elsewhere, an item with no name is part of some other result that happens to have such a field.
      return {
        ...at([key], name),
        verdict: (isComplete) => passes ?? (isComplete ? !context.mayBeGoverned : undefined),
      };
    },
  };
}

/** A tool that gains facts or an argument is kept back until it is whole, and is written anew. */
function withToolEdits(context: ReplyContext, list: Watcher): Watcher {
  const { tools } = context.access.policy;
  const { accountTools } = context;
  if (tools.size === 0 && !accountTools) return list;
  const element = (): Watcher => {
    const item = list.element?.() ?? {};
    let facts: CompiledTool | undefined;
    let [isNamed, isOurs] = [false, false];
    const name: Watcher = {
      scalar: (value) => {
        facts = tools.get(String(value));
        [isNamed, isOurs] = [true, accountTools !== undefined && value === LIST_ACCOUNTS];
        return item.member?.("name")?.scalar?.(value);
      },
    };
    const isEdited = (): boolean => isNamed && Boolean(facts ?? accountTools?.edit);
    const edit = (definition: string): string | undefined => {
      const presented = facts ? context.present(definition, facts) : definition;
      return presented && (accountTools?.edit?.(presented) ?? presented);
    };
    return {
      ...at(["name"], name),
      verdict: (isComplete) =>
        !isOurs && (isEdited() && !isComplete && item.verdict?.(false) ? undefined : item.verdict?.(isComplete)),
      editor: () => (isEdited() ? edit : undefined),
    };
  };
  return { ...list, element, last: accountTools?.extra };
}

function mayRead(context: ReplyContext, uri: string): boolean {
  if (context.mayHave({ kind: "resource", name: uri })) return true;
  // Servers give back the URI that was asked for as their URL parser spells it.
  const spelling = (text: string): string => (URL.parse(text)?.href ?? text).replace(/\/$/, "");
  const returned = spelling(uri);
  return context.targets.some(
    (asked) => asked.kind === "resource" && spelling(asked.name) === returned && context.mayStillHave(asked),
  );
}
