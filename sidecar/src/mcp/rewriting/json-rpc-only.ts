import { ByteCollector } from "@scopeward/core";
import { isObject } from "../request/strict-json.ts";
import type { Rewriter } from "./body-rewriter.ts";

const MAX_BYTES = 64 * 1024;

export function isJsonRpc(json: unknown): boolean {
  return [json].flat().every((message) => isObject(message) && "jsonrpc" in message);
}

/** Passes a body of up to 64 KiB to the next rewriter if it is JSON-RPC, and drops any other. */
export class JsonRpcOnly implements Rewriter {
  readonly #next: Rewriter;
  #body: ByteCollector | undefined = new ByteCollector();

  constructor(next: Rewriter) {
    this.#next = next;
  }

  get bufferedBytes(): number {
    return this.#body?.length ?? 0;
  }

  get blockedBytes(): number {
    return this.bufferedBytes;
  }

  write(chunk: Buffer): void {
    this.#body?.add(chunk);
    if (this.bufferedBytes > MAX_BYTES) this.#body = undefined;
  }

  end(): void {
    const body = this.#body?.take();
    if (!body || !isJsonRpc(jsonIn(body))) return;
    this.#next.write(body);
    this.#next.end();
  }
}

function jsonIn(body: Buffer): unknown {
  try {
    // The decoder drops a byte-order mark.
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    return undefined;
  }
}
