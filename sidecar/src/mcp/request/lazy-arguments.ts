import { parseJson, type ToolCall } from "@scopeward/core";
import { toolCallsIn } from "./call.ts";

/** Parsed, a body can take twenty times its size. Up to this size, that is part of what every request is counted for. */
const KEPT_BYTES = 1024;

/**
 * The same calls, which keep their parsed arguments only while the code that is running now needs them. So a call that
 * waits holds its body and no more. The few steps that read the arguments after a wait parse the body again.
 */
export function withLazyArguments(toolCalls: readonly ToolCall[], body: Buffer | null): readonly ToolCall[] {
  if (!body || body.length <= KEPT_BYTES) return toolCalls;
  const cache = new ArgumentCache(body, toolCalls);
  return toolCalls.map(({ tool }, index) => cache.callAt(index, tool));
}

class ArgumentCache {
  readonly #body: Buffer;
  #parsed: readonly ToolCall[] | undefined;

  constructor(body: Buffer, parsed: readonly ToolCall[]) {
    this.#body = body;
    this.#keepBriefly(parsed);
  }

  callAt(index: number, tool: string): ToolCall {
    const parsed = (): readonly ToolCall[] =>
      this.#parsed ?? this.#keepBriefly(toolCallsIn(parseJson(this.#body.toString())));
    return {
      tool,
      get args(): unknown {
        return parsed()[index]?.args;
      },
    };
  }

  #keepBriefly(parsed: readonly ToolCall[]): readonly ToolCall[] {
    this.#parsed = parsed;
    queueMicrotask(() => {
      this.#parsed = undefined;
    });
    return parsed;
  }
}
