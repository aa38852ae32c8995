import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";

/** Across all connections, the requests that were sent before the previous one was answered. Node sets no limit. */
const MAX_PIPELINED = 1000;

interface Connection {
  key: string;
  socket: Socket;
  address: string;
  /** The number of requests that have no response yet. */
  requests: number;
  isUsed: boolean;
}

/**
 * Limits a server's connections. `maxConnections` would refuse the newest, so one caller could lock out all others.
 * This instead closes the least recently used connection of the address that has the most, preferring an idle one.
 */
export class ConnectionLimit {
  readonly #max: number;
  readonly #onDrop: (address: string) => void;
  /** By both ends' addresses and ports, which a TLS socket shares with the TCP socket under it. */
  readonly #open = new Map<string, Connection>();
  /** Those that may be closed, by address, the least recently used first. */
  readonly #closable = new Map<string, Set<Connection>>();
  #closableCount = 0;
  #pipelined = 0;

  constructor(server: Server, max: number, onDrop: (address: string) => void = () => undefined) {
    this.#max = max;
    this.#onDrop = onDrop;
    server.on("connection", (socket) => this.#add(socket));
    server.prependListener("request", (request, response) => this.#onRequest(request, response));
  }

  /** Exempts a connection from the limit until its next request. The caller must limit how many it exempts. */
  exempt(socket: Socket): void {
    const connection = this.#open.get(keyOf(socket));
    if (connection) this.#unmarkClosable(connection);
  }

  #add(socket: Socket): void {
    const key = keyOf(socket);
    const address = socket.remoteAddress;
    // It has already been reset.
    if (address === undefined) return void socket.destroy();
    const connection = { key, socket, address, requests: 0, isUsed: false };
    this.#open.set(key, connection);
    this.#markClosable(connection);
    socket.once("close", () => this.#remove(connection));
    if (this.#closableCount > this.#max) this.#drop(this.#chooseToClose() ?? connection);
  }

  #onRequest({ socket }: IncomingMessage, response: ServerResponse): void {
    const connection = this.#open.get(keyOf(socket));
    if (!connection) return;
    connection.isUsed = true;
    this.#unmarkClosable(connection);
    this.#markClosable(connection);
    if (connection.requests++ > 0 && ++this.#pipelined > MAX_PIPELINED) {
      this.#drop(connection);
      stopParsing(socket.destroy());
    }
    response.once("close", () => {
      if (connection.requests > 0 && --connection.requests > 0) this.#pipelined--;
    });
  }

  #chooseToClose(): Connection | undefined {
    let most: Set<Connection> | undefined;
    for (const connections of this.#closable.values()) if (connections.size > (most?.size ?? 0)) most = connections;
    // A connection that has sent no request yet is not idle, or the newest would always be the one to close.
    return most?.values().find(({ isUsed, requests }) => isUsed && requests === 0) ?? most?.values().next().value;
  }

  #drop(connection: Connection): void {
    this.#remove(connection);
    connection.socket.destroy();
    this.#onDrop(connection.address);
  }

  #remove(connection: Connection): void {
    if (this.#open.get(connection.key) === connection) this.#open.delete(connection.key);
    this.#unmarkClosable(connection);
    this.#pipelined -= Math.max(0, connection.requests - 1);
    connection.requests = 0;
  }

  #markClosable(connection: Connection): void {
    this.#closableCount++;
    this.#closable.set(connection.address, (this.#closable.get(connection.address) ?? new Set()).add(connection));
  }

  #unmarkClosable(connection: Connection): void {
    const connections = this.#closable.get(connection.address);
    if (!connections?.delete(connection)) return;
    this.#closableCount--;
    if (connections.size === 0) this.#closable.delete(connection.address);
  }
}

/**
 * Node keeps parsing what it has read from a closed socket, which can be 2,000 requests, and has no public way to stop
 * that. The parser treats -1 from this callback as an error.
 */
function stopParsing(socket: Socket & { parser?: { onIncoming(): number } }): void {
  if (socket.parser) socket.parser.onIncoming = () => -1;
}

function keyOf({ remoteAddress, remotePort, localAddress }: Socket): string {
  return `${remoteAddress} ${remotePort} ${localAddress}`;
}
