import type { ToolCall } from "@scopeward/core";
import type { Call } from "../mcp/request/call.ts";
import { closingQuote, isObject, keyAt } from "../mcp/request/strict-json.ts";
import { Refusal } from "../platform/refusal.ts";

export interface Choice {
  /** Without the argument. */
  call: Call;
  toolCalls: readonly ToolCall[];
  /** An id or a label. Absent means the default. */
  account?: string;
}

/**
 * It is taken even from someone with one account. Their client may remember another, and to pass the argument on would
 * make the call as the wrong one.
 */
export function takeChoice(name: string, call: Call, toolCalls: readonly ToolCall[]): Choice {
  const chooser = toolCalls.find(({ args }) => isObject(args) && Object.hasOwn(args, name));
  if (!chooser || !call.body) return { call, toolCalls };
  if (call.messages.length > 1) throw new Refusal("account_in_batch");
  const { [name]: given, ...args } = chooser.args as Record<string, unknown>;
  if (given !== null && (typeof given !== "string" || given.length > 256))
    throw new Refusal("unknown_account", {
      message: `The argument ${name} must be the id or the label of a linked account.`,
    });
  return {
    call: { ...call, body: Buffer.from(withoutMember(call.body.toString(), ["params", "arguments", name])) },
    toolCalls: [{ ...chooser, args }],
    account: given?.trim() || undefined,
  };
}

/** Of JSON that has been parsed strictly. Arrays at the top do not count in the path, and every other byte stays. */
export function withoutMember(text: string, path: readonly string[]): string {
  const keys: (string | undefined)[] = [];
  let [separator, start, stringAt, stringEnd] = [0, -1, 0, 0];
  for (let at = text.indexOf("{"); at < text.length; at++) {
    const character = text[at];
    const isEnd = character === "," || character === "}" || character === "]";
    if (start >= 0 && isEnd && keys.length === path.length) {
      // It goes with the comma after it, or if it is the last with the one before.
      if (character === ",") return text.slice(0, start + 1) + text.slice(at + 1);
      return text.slice(0, text[start] === "," ? start : start + 1) + text.slice(at);
    }
    if (character === '"') {
      stringAt = at;
      stringEnd = at = closingQuote(text, at);
    } else if (character === ":" && start < 0 && keys.length <= path.length) {
      keys[keys.length - 1] = keyAt(text, stringAt, stringEnd);
      if (keys.length === path.length && keys.every((key, depth) => key === path[depth])) start = separator;
    } else if (character === "{" || character === "[") keys.push(undefined);
    else if (isEnd && character !== ",") keys.pop();
    if (character === "{" || character === ",") separator = at;
  }
  throw new Error("the member is not there");
}
