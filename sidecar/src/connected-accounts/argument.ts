import type { ToolCall } from "@scopeward/core";
import type { Call } from "../mcp/request/call.ts";
import { closingQuote, isObject, keyAt } from "../mcp/request/strict-json.ts";
import { Refusal } from "../platform/refusal.ts";

export interface AccountChoice {
  /** Without the argument. */
  call: Call;
  toolCalls: readonly ToolCall[];
  /** An id or a label. Absent means the default. */
  account?: string;
}

/**
 * Removes the argument that chooses an account, even for a person with only one account. Their client may remember
 * another account, and ignoring the argument would make the call as the wrong one.
 */
export function takeAccountArgument(name: string, call: Call, toolCalls: readonly ToolCall[]): AccountChoice {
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

/**
 * Removes one member from strictly parsed JSON, and keeps every other byte. Top-level arrays are not part of `path`.
 */
export function withoutMember(text: string, path: readonly string[]): string {
  const keys: (string | undefined)[] = [];
  let separator = 0;
  let start = -1;
  let stringAt = 0;
  let stringEnd = 0;
  for (let at = text.indexOf("{"); at < text.length; at++) {
    const character = text[at];
    const isEnd = character === "," || character === "}" || character === "]";
    if (start >= 0 && isEnd && keys.length === path.length) {
      // Remove the comma after the member, or the comma before it if it is the last member.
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
