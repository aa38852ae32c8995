import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Logger, Service } from "@scopeward/core";
import type { MemoryBudget } from "./budget.ts";

/** The memory budget, divided by this, is the most idle connections that are kept. */
const BUDGET_BYTES_PER_CONNECTION = 50 * 1024;
/** The most that an idle connection can hold of what it has sent: a request's headers, and one read of its body. */
const MOST_HELD_BYTES = 160 * 1024;
const SWEEP_MS = 100;
const LOG_EVERY_MS = 60_000;
/** No MCP client pipelines requests. Each one that waits behind another takes memory, with no token checked. */
const MAX_PIPELINED = 16;

interface Connection {
  socket: Socket;
  /** Its requests in progress that the memory budget counts. With none, it is idle. */
  busy: number;
  wasEverBusy: boolean;
  /** Its request has been refused, and the rest of the body is being skipped. */
  isBeingRefused: boolean;
  idleSince: number;
  bytesReadWhenIdle: number;
  /** The responses that wait for an earlier one to end. */
  pipelined: Set<ServerResponse> | undefined;
}

/**
 * Bounds the connections that the memory budget does not count, since no subject is known for them: those between two
 * requests, in the middle of their headers, or being refused. It closes old ones and never turns a new one away, so
 * holding connections open shuts nobody out.
 */
export class Connections implements Service {
  readonly #budget: MemoryBudget;
  readonly #log: Logger;
  readonly #all = new Map<Socket, Connection>();
  readonly #sweeper = setInterval(() => this.#closeLargest(), SWEEP_MS).unref();
  #idleCount = 0;
  #loggedAt = Number.NEGATIVE_INFINITY;

  constructor(budget: MemoryBudget, log: Logger) {
    this.#budget = budget;
    this.#log = log;
  }

  add(socket: Socket): void {
    const idleSince = performance.now();
    const connection = {
      socket,
      busy: 0,
      wasEverBusy: false,
      isBeingRefused: false,
      idleSince,
      bytesReadWhenIdle: 0,
      pipelined: undefined,
    };
    this.#all.set(socket, connection);
    socket.once("close", () => this.#remove(connection));
    if (++this.#idleCount > this.#maxIdle) this.#closeOldest();
  }

  /** False if the request is not to be handled, since its connection has been closed. */
  accepts(response: ServerResponse): boolean {
    if (response.socket) return true;
    const connection = this.#all.get(response.req.socket);
    if (!connection) return false;
    const pipelined = connection.pipelined ?? new Set();
    if (pipelined.size >= MAX_PIPELINED) {
      this.#close([connection], "it pipelined too many requests");
      return false;
    }
    connection.pipelined = pipelined.add(response);
    response.once("socket", () => pipelined.delete(response));
    return true;
  }

  markBusy(socket: Socket): void {
    const connection = this.#all.get(socket);
    if (!connection) return;
    connection.wasEverBusy = true;
    if (connection.busy++ === 0) this.#idleCount--;
  }

  markIdle(socket: Socket): void {
    const connection = this.#all.get(socket);
    if (!connection || --connection.busy > 0) return;
    connection.idleSince = performance.now();
    connection.bytesReadWhenIdle = socket.bytesRead;
    this.#idleCount++;
  }

  /** What such a request has sent is not held, and its sender should get to read the refusal. */
  markRefused(response: ServerResponse): void {
    const connection = this.#all.get(response.req.socket);
    if (!connection) return;
    connection.isBeingRefused = true;
    response.once("close", () => {
      connection.isBeingRefused = false;
      connection.bytesReadWhenIdle = connection.socket.bytesRead;
    });
  }

  async stop(): Promise<void> {
    clearInterval(this.#sweeper);
  }

  get #maxIdle(): number {
    return this.#budget.limitBytes / BUDGET_BYTES_PER_CONNECTION;
  }

  #idle(): Connection[] {
    return [...this.#all.values()].filter(({ busy }) => busy === 0);
  }

  /** A tenth at a time, since finding them takes a sort. Those that never showed a valid token go first. */
  #closeOldest(): void {
    const idle = this.#idle();
    const unauthenticated = idle.filter(({ wasEverBusy }) => !wasEverBusy);
    const candidates = unauthenticated.length > idle.length / 2 ? unauthenticated : idle;
    const oldest = candidates.sort((a, b) => a.idleSince - b.idleSince).slice(0, this.#maxIdle / 10);
    this.#close(oldest, "too many connections are idle");
  }

  /** Holds unfinished requests to a tenth of the budget in all. */
  #closeLargest(): void {
    const limit = this.#budget.limitBytes / 10;
    if (this.#idleCount * MOST_HELD_BYTES <= limit) return;
    const heldBy = ({ socket, bytesReadWhenIdle }: Connection): number =>
      Math.min(socket.bytesRead - bytesReadWhenIdle, MOST_HELD_BYTES);
    const idle = this.#idle().filter(({ isBeingRefused }) => !isBeingRefused);
    if (idle.reduce((sum, connection) => sum + heldBy(connection), 0) <= limit) return;
    let held = 0;
    const largest = idle
      .sort((a, b) => heldBy(a) - heldBy(b))
      .filter((connection) => {
        held += heldBy(connection);
        return held > limit;
      });
    this.#close(largest, "unfinished requests take too much memory");
  }

  #close(connections: Connection[], cause: string): void {
    for (const connection of connections) {
      connection.socket.destroy();
      this.#remove(connection);
    }
    if (performance.now() - this.#loggedAt < LOG_EVERY_MS) return;
    this.#loggedAt = performance.now();
    this.#log.warn({ cause }, "closing connections; this is logged once a minute");
  }

  #remove({ socket, busy, pipelined }: Connection): void {
    if (!this.#all.delete(socket)) return;
    if (busy === 0) this.#idleCount--;
    // Node never tells a response that has not had its turn that the connection is gone.
    for (const response of pipelined ?? []) response.destroy().emit("close");
  }
}
