import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { messageOf, PEER_HEADERS, type Service, SIDECAR_DETECTION } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import { pathAndQueryOf } from "../mcp/request/target.ts";
import { Connection } from "../platform/http-client/connection.ts";
import { Pool } from "../platform/http-client/pool.ts";
import { type ResponseHandler, Transfer } from "../platform/http-client/transfer.ts";
import type { HandleSealer } from "../platform/seal.ts";
import { peerRequestHeadersOf } from "./headers.ts";

const CONNECT_MS = 3000;
const IDLE_MS = 30_000;
/** After this long, an unreachable replica is tried again in the background. */
const RETRY_UNREACHABLE_MS = 5000;

/** Nothing was sent, so the call may go elsewhere. */
export class PeerGone extends Error {}

/** The replica accepted the connection, so it may be alive and still have the session. */
class PeerSlow extends Error {}

/** The sidecars of the server's other replicas. */
export class Peers implements Service {
  readonly #pool: Pool<string>;
  readonly #sealer: HandleSealer;
  /** When each unreachable replica was last tried. */
  readonly #unreachable = new LRUCache<string, number>({ max: 1000, ttl: 3_600_000 });

  constructor(sealer: HandleSealer) {
    this.#sealer = sealer;
    const dial = (pod: string): Promise<Connection> =>
      dialVerified(sealer, pod).catch((error) => {
        if (error instanceof PeerSlow) throw error;
        this.#unreachable.set(pod, performance.now());
        throw new PeerGone(messageOf(error));
      });
    this.#pool = new Pool({ dial, idleMs: IDLE_MS });
  }

  isUnreachable(pod: string): boolean {
    const triedAt = this.#unreachable.get(pod);
    if (triedAt !== undefined && performance.now() - triedAt > RETRY_UNREACHABLE_MS) {
      this.#unreachable.set(pod, performance.now());
      dialVerified(this.#sealer, pod).then(
        (connection) => {
          connection.close();
          this.#unreachable.delete(pod);
        },
        () => undefined,
      );
    }
    return triedAt !== undefined;
  }

  /**
   * Proxies the request unchanged, with its token. The other replica does not trust this one, and authorizes the call
   * itself.
   */
  proxy(pod: string, request: IncomingMessage, body: Buffer | null, handler: ResponseHandler): Transfer {
    const { method = "" } = request;
    const path = pathAndQueryOf(request);
    return this.#pool.send(pod, { method, path, headers: peerRequestHeadersOf(request.headers, pod), body }, handler);
  }

  stop(): Promise<void> {
    return this.#pool.stop();
  }
}

/**
 * A dead pod's address can be reused by any pod, which must not be sent a token. So each connection begins with a
 * challenge that only a replica can answer.
 */
function dialVerified(sealer: HandleSealer, pod: string): Promise<Connection> {
  const colon = pod.lastIndexOf(":");
  const host = pod.slice(0, colon).replace(/^\[|\]$/g, "");
  const port = Number(pod.slice(colon + 1));
  const challenge = randomUUID();
  const request = {
    method: "GET",
    path: SIDECAR_DETECTION.path,
    headers: ["host", pod, PEER_HEADERS.challenge, challenge],
    body: null,
  };
  const connection = new Connection({ host, port });
  const deadline = setTimeout(
    () => connection.close(new (connection.isConnecting ? Error : PeerSlow)(`${pod} did not answer in time`)),
    CONNECT_MS,
  );
  return new Promise<Connection>((resolve, reject) => {
    const handler: ResponseHandler = {
      onHead: (_status, headers) => {
        if (headers[PEER_HEADERS.proof] !== sealer.proofOf(pod, challenge))
          connection.close(new Error(`${pod} is not a replica of this server`));
      },
      onBody: () => undefined,
      onEnd: () => resolve(connection),
      onError: reject,
    };
    connection.send(new Transfer(request, handler));
  }).finally(() => clearTimeout(deadline));
}
