import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Logger, Service } from "@scopeward/core";
import type { MemoryBudget } from "./budget.ts";
import { garbageCollection } from "./garbage-collection.ts";

/** One idle connection is allowed for each of this many bytes in the memory budget. */
const BUDGET_BYTES_PER_CONNECTION = 50 * 1024;
/**
 * The most unprocessed data that an idle connection can have in memory: a request's headers, and one read of its body.
 */
const MAX_UNPROCESSED_BYTES = 160 * 1024;
const SWEEP_MS = 100;
const LOG_EVERY_MS = 60_000;
/** No MCP client pipelines requests. Each pipelined request takes memory before its token is checked. */
const MAX_PIPELINED = 16;

interface Connection {
  socket: Socket;
  /** Its requests that the memory budget counts. With none, the connection is idle. */
  activeRequests: number;
  wasAuthenticated: boolean;
  /** Its request has been refused, and the rest of the body is being skipped. */
  isBeingRefused: boolean;
  idleSince: number;
  bytesReadWhenIdle: number;
  /** The responses that wait for an earlier one to end. */
  pipelined: Set<ServerResponse> | undefined;
}

/**
 * Limits the connections that the memory budget does not count because they have no known subject: those between two
 * requests, still sending headers, or being refused. It closes old connections and never rejects a new one, so a
 * Slowloris attack locks nobody out.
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
    garbageCollection.runIfNeeded();
    const idleSince = performance.now();
    const connection = {
      socket,
      activeRequests: 0,
      wasAuthenticated: false,
      isBeingRefused: false,
      idleSince,
      bytesReadWhenIdle: 0,
      pipelined: undefined,
    };
    this.#all.set(socket, connection);
    socket.once("close", () => this.#remove(connection));
    if (++this.#idleCount > this.#maxIdle) this.#closeOldest();
  }

  /** Returns false if the request must not be handled, because its connection has been closed. */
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

  noteRequestStart(socket: Socket, isAuthenticated: boolean): void {
    const connection = this.#all.get(socket);
    if (!connection) return;
    connection.wasAuthenticated ||= isAuthenticated;
    if (connection.activeRequests++ === 0) this.#idleCount--;
  }

  noteRequestEnd(socket: Socket): void {
    const connection = this.#all.get(socket);
    if (!connection || --connection.activeRequests > 0) return;
    connection.idleSince = performance.now();
    connection.bytesReadWhenIdle = socket.bytesRead;
    this.#idleCount++;
  }

  /**
   * Exempts the connection from `#closeLargest`. A refused body is discarded and uses no memory, and its sender should
   * get to read the refusal.
   */
  markRefused(response: ServerResponse): void {
    garbageCollection.runIfNeeded();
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
    return [...this.#all.values()].filter(({ activeRequests }) => activeRequests === 0);
  }

  /**
   * Closes a tenth at a time, because finding them takes a sort. Those that never sent a valid token are closed first.
   */
  #closeOldest(): void {
    const idle = this.#idle();
    const unauthenticated = idle.filter(({ wasAuthenticated }) => !wasAuthenticated);
    const candidates = unauthenticated.length > idle.length / 2 ? unauthenticated : idle;
    const oldest = candidates.sort((a, b) => a.idleSince - b.idleSince).slice(0, this.#maxIdle / 10);
    this.#close(oldest, "too many connections are idle");
  }

  /** Limits incomplete requests to a tenth of the budget in total. */
  #closeLargest(): void {
    const limit = this.#budget.limitBytes / 10;
    if (this.#idleCount * MAX_UNPROCESSED_BYTES <= limit) return;
    const unprocessedBytesOf = ({ socket, bytesReadWhenIdle }: Connection): number =>
      Math.min(socket.bytesRead - bytesReadWhenIdle, MAX_UNPROCESSED_BYTES);
    const idle = this.#idle().filter(({ isBeingRefused }) => !isBeingRefused);
    if (idle.reduce((sum, connection) => sum + unprocessedBytesOf(connection), 0) <= limit) return;
    let total = 0;
    const largest = idle
      .sort((a, b) => unprocessedBytesOf(a) - unprocessedBytesOf(b))
      .filter((connection) => {
        total += unprocessedBytesOf(connection);
        return total > limit;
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

  #remove({ socket, activeRequests, pipelined }: Connection): void {
    if (!this.#all.delete(socket)) return;
    if (activeRequests === 0) this.#idleCount--;
    // Node does not emit "close" on a pipelined response that has not been given the socket yet.
    for (const response of pipelined ?? []) response.destroy().emit("close");
  }
}
