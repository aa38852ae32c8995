import { once } from "node:events";
import type { Server, ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { FastifyInstance, RawServerBase } from "fastify";
import { messageOf } from "../base/errors.ts";
import { type Service, StartupError } from "./lifecycle.ts";
import type { Address } from "./settings.ts";

export interface Listener extends Service {
  port: number;
}

/** This long into a drain, close the connections that have sent nothing. Node does not count them as idle. */
const SILENT_CONNECTION_MS = 1000;
const SOCKETS = new WeakMap<Server, Set<Socket>>();

/** Resolves to the port. With no host it also listens on IPv6 if available, which fastify's `listen` cannot do. */
export async function listen(server: Server, address: Address, purpose: string): Promise<number> {
  const sockets = new Set<Socket>();
  const track = (socket: Socket): unknown => sockets.add(socket.once("close", () => sockets.delete(socket)));
  SOCKETS.set(server.on("connection", track).on("secureConnection", track), sockets);
  try {
    await once(server.listen(address), "listening");
  } catch (cause) {
    throw new StartupError(`Cannot listen for ${purpose}: ${messageOf(cause)}`);
  }
  return (server.address() as AddressInfo).port;
}

const DRAIN_MS = 10_000;

/** Keeps serving for `delayMs` after `stop`, because a Kubernetes Service still routes to a pod just after SIGTERM. */
export async function serve<S extends RawServerBase>(
  app: FastifyInstance<S>,
  address: Address,
  purpose: string,
  delayMs = 0,
): Promise<Listener> {
  await app.ready();
  const server = app.server as Server;
  const port = await listen(server, address, purpose);
  return {
    port,
    stop: async () => {
      disableKeepAlive(server);
      await sleep(delayMs);
      await drain(server);
      await app.close();
    },
  };
}

/**
 * Sends `Connection: close` on every response, until the returned function is called. Callers then reconnect and reach
 * another pod. Closing idle connections instead could lose a request that is already on its way.
 */
export function disableKeepAlive(server: Server): () => void {
  const close = (_request: unknown, response: ServerResponse): unknown => response.setHeader("connection", "close");
  server.prependListener("request", close);
  return () => server.off("request", close);
}

/** Stops listening and lets the requests in progress finish, for `graceMs` at most. */
export async function drain(server: Server, graceMs = DRAIN_MS): Promise<void> {
  const idle = setInterval(() => server.closeIdleConnections(), 25);
  const deadline = setTimeout(() => server.closeAllConnections(), graceMs);
  const silence = setTimeout(() => {
    for (const socket of SOCKETS.get(server) ?? []) if (socket.bytesRead === 0) socket.destroy();
  }, SILENT_CONNECTION_MS);
  await new Promise((resolve) => server.close(resolve));
  clearTimeout(silence);
  clearInterval(idle);
  clearTimeout(deadline);
}
