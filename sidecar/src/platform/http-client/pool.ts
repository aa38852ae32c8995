import type { Service } from "@scopeward/core";
import type { Connection, ConnectionOwner } from "./connection.ts";
import type { OutgoingRequest } from "./request.ts";
import { type ResponseHandler, Transfer } from "./transfer.ts";

/** A connection is dropped this long before the server's Keep-Alive timeout. */
const MARGIN_MS = 2000;
const SWEEP_MS = 1000;

export interface PoolOptions<Address> {
  dial(address: Address): Promise<Connection>;
  idleMs: number;
}

/**
 * The HTTP client for forwarded calls. It is hand-written for speed: docs/performance.md compares it with undici.
 * It keeps connections open, opens as many as there are concurrent calls, and never retries a request.
 */
export class Pool<Address> implements Service {
  readonly #options: PoolOptions<Address>;
  readonly #all = new Set<Connection>();
  /** The most recently used is last. */
  readonly #idle = new Map<Address, Connection[]>();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS).unref();
  #waiting: { address: Address; transfer: Transfer }[] = [];
  #isStopped = false;

  constructor(options: PoolOptions<Address>) {
    this.#options = options;
  }

  /** Throws for a request that cannot be serialized. The handler is never called before this returns. */
  send(address: Address, request: OutgoingRequest, handler: ResponseHandler): Transfer {
    const transfer = new Transfer(request, handler);
    // Wait for pending I/O, which reveals any idle connection that was closed or received unexpected bytes.
    if (this.#waiting.push({ address, transfer }) === 1) setImmediate(this.#sendWaiting);
    return transfer;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearInterval(this.#sweeper);
    for (const connection of this.#all) connection.close(new Error("the sidecar is stopping"));
  }

  readonly #sendWaiting = (): void => {
    const waiting = this.#waiting;
    const now = performance.now();
    this.#waiting = [];
    for (const { address, transfer } of waiting) {
      if (!transfer.request) continue;
      const connection = this.#takeIdle(address, now);
      if (connection) connection.send(transfer);
      else this.#dialFor(address, transfer).catch((error) => transfer.end()?.onError(error));
    }
  };

  #takeIdle(address: Address, now: number): Connection | undefined {
    const idle = this.#idle.get(address);
    for (let connection = idle?.pop(); connection; connection = idle?.pop()) {
      if (now < connection.idleUntil && !connection.isClosed) return connection;
      connection.close();
    }
    return undefined;
  }

  async #dialFor(address: Address, transfer: Transfer): Promise<void> {
    const connection = await this.#options.dial(address);
    if (this.#isStopped) connection.close();
    if (connection.isClosed) throw new Error("the connection was closed before it was used");
    const owner: ConnectionOwner = {
      onFree: () => this.#keep(address, connection),
      onClose: () => this.#all.delete(connection),
    };
    this.#all.add(connection);
    connection.owner = owner;
    if (transfer.request) connection.send(transfer);
    else this.#keep(address, connection);
  }

  #keep(address: Address, connection: Connection): void {
    const idle = this.#idle.get(address);
    // Counted from the request: the server's idle timer starts when it has written its response, however late we read it.
    connection.idleUntil = connection.usedAt + Math.min(this.#options.idleMs, connection.serverIdleMs - MARGIN_MS);
    if (idle) idle.push(connection);
    else this.#idle.set(address, [connection]);
  }

  #sweep(): void {
    const now = performance.now();
    for (const [address, idle] of this.#idle) {
      for (const connection of idle) if (now >= connection.idleUntil) connection.close();
      const open = idle.filter(({ isClosed }) => !isClosed);
      if (open.length > 0) this.#idle.set(address, open);
      else this.#idle.delete(address);
    }
  }
}
