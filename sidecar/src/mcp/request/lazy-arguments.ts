import { parseJson, type ToolCall } from "@scopeward/core";
import { toolCallsIn } from "./call.ts";

/** A parsed body can take twenty times its size. Up to this size, the fixed charge for each request covers that. */
const KEPT_BYTES = 1024;

/**
 * Returns the same calls, with their parsed arguments cached only until the next microtask. So a call that waits keeps
 * only its body in memory. The few steps that read the arguments after a wait parse the body again.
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
