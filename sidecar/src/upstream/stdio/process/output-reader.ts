import type { Socket } from "node:net";
import { ByteCollector } from "@scopeward/core";
import { MAX_BUFFERED_RESPONSE_BYTES, MIB } from "../../../platform/memory/limits.ts";
import type { RequestMemory } from "../../../platform/memory/request-memory.ts";
import { ResponseMemory } from "../../../platform/memory/response-memory.ts";
import { Refusal, refusalOf } from "../../../platform/refusal.ts";

const LF = 0x0a;
/** A longer line must reserve memory for the longest that it may become. */
const UNRESERVED_BYTES = 256 * 1024;

/** A rate limit on all output but the answers to calls: notifications, requests, and lines that are not JSON-RPC. */
const BURST_BYTES = 32 * MIB;
const BYTES_PER_MS = 2048;
/** What each such message counts for, beside its length. */
const MESSAGE_BYTES = 1024;

export interface OutputListener {
  /** Returns how many of its messages answered no request. A line that is not JSON-RPC counts as one. */
  onLine(line: Buffer): number;
  onFailure(refusal: Refusal): void;
}

/** Splits a process's standard output into lines, within the memory budget and a rate limit. */
export class OutputReader {
  readonly #stdout: Socket;
  readonly #listener: OutputListener;
  readonly #partial = new ByteCollector();
  #memory: ResponseMemory;
  #allowance = { bytes: BURST_BYTES, at: performance.now() };

  constructor(stdout: Socket, memory: RequestMemory, listener: OutputListener) {
    this.#stdout = stdout;
    this.#listener = listener;
    this.#memory = new ResponseMemory(memory);
    stdout.on("data", (chunk: Buffer) => this.#guarded(() => this.#read(chunk))).resume();
  }

  /** The bytes of a line that has not ended yet. */
  get partialBytes(): number {
    return this.#partial.length;
  }

  useMemory(memory: RequestMemory): void {
    this.#memory = new ResponseMemory(memory);
  }

  #guarded(step: () => void): void {
    try {
      if (!this.#stdout.destroyed) step();
    } catch (error) {
      this.#listener.onFailure(refusalOf(error));
    }
  }

  #read(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(LF); end >= 0 && !this.#stdout.destroyed; end = chunk.indexOf(LF, start)) {
      const line = this.#complete(chunk.subarray(start, end));
      start = end + 1;
      const unrequested = this.#listener.onLine(line);
      if (unrequested > 0) this.#countUnrequested(line.length + unrequested * MESSAGE_BYTES);
    }
    this.#collect(chunk.subarray(start));
    this.#countMemory();
  }

  #complete(lastPart: Buffer): Buffer {
    if (this.#partial.length === 0) return lastPart;
    this.#collect(lastPart);
    // From here on, the response that carries the line counts it.
    this.#memory.count(0, 0, 0);
    return this.#partial.take();
  }

  #collect(bytes: Buffer): void {
    this.#partial.add(bytes);
    if (this.#partial.length > MAX_BUFFERED_RESPONSE_BYTES) throw flooded("a line longer than the limit of 16 MiB");
  }

  #countMemory(): void {
    const { length } = this.#partial;
    if (this.#memory.count(length, length > UNRESERVED_BYTES ? length : 0, Number.POSITIVE_INFINITY)) {
      if (this.#stdout.isPaused()) this.#stdout.resume();
      return;
    }
    this.#stdout.pause();
    this.#memory.retryLater(() => this.#guarded(() => this.#countMemory()));
  }

  #countUnrequested(cost: number): void {
    const now = performance.now();
    const { bytes, at } = this.#allowance;
    this.#allowance = {
      bytes: Math.min(bytes + (now - at) * BYTES_PER_MS, BURST_BYTES) - cost,
      at: now,
    };
    if (this.#allowance.bytes < 0) throw flooded("notifications or other output faster than the rate limit");
  }
}

function flooded(what: string): Refusal {
  return new Refusal("process_flooded", { message: `The MCP server's process wrote ${what}, and was stopped.` });
}
