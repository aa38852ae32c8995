import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { messageOf, PEER_HEADERS, type Service, SIDECAR_DETECTION } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import { pathAndQueryOf } from "../mcp/request/target.ts";
import { Connection } from "../platform/http-client/connection.ts";
import { Pool } from "../platform/http-client/pool.ts";
import { type ResponseHandler, Transfer } from "../platform/http-client/transfer.ts";
import type { Seal } from "../platform/seal.ts";
import { peerRequestHeadersOf } from "./headers.ts";

const CONNECT_MS = 3000;
const IDLE_MS = 30_000;
/** So long after a replica was not found, it is looked for again, while no call waits for that. */
const ABSENCE_MS = 5000;

/** Nothing was sent, so the call may go elsewhere. */
export class PeerGone extends Error {}

/** It took the connection, so it may be alive and hold the session. */
class PeerSlow extends Error {}

/** The sidecars of the server's other replicas. */
export class Peers implements Service {
  readonly #pool: Pool<string>;
  readonly #seal: Seal;
  /** When each was last looked for. */
  readonly #absent = new LRUCache<string, number>({ max: 1000, ttl: 3_600_000 });

  constructor(seal: Seal) {
    this.#seal = seal;
    const dial = (pod: string): Promise<Connection> =>
      dialProven(seal, pod).catch((error) => {
        if (error instanceof PeerSlow) throw error;
        this.#absent.set(pod, performance.now());
        throw new PeerGone(messageOf(error));
      });
    this.#pool = new Pool({ dial, idleMs: IDLE_MS });
  }

  isAbsent(pod: string): boolean {
    const triedAt = this.#absent.get(pod);
    if (triedAt !== undefined && performance.now() - triedAt > ABSENCE_MS) {
      this.#absent.set(pod, performance.now());
      dialProven(this.#seal, pod).then(
        (connection) => {
          connection.close();
          this.#absent.delete(pod);
        },
        () => undefined,
      );
    }
    return triedAt !== undefined;
  }

  /** As it came, token and all: the owner trusts nothing of this sidecar's, and decides for itself. */
  passOn(pod: string, request: IncomingMessage, body: Buffer | null, handler: ResponseHandler): Transfer {
    const [path, { method = "" }] = [pathAndQueryOf(request), request];
    return this.#pool.send(pod, { method, path, headers: peerRequestHeadersOf(request.headers, pod), body }, handler);
  }

  stop(): Promise<void> {
    return this.#pool.stop();
  }
}

/** A dead pod's address goes to any other pod, which must not be sent a token. So each connection begins with a proof. */
function dialProven(seal: Seal, pod: string): Promise<Connection> {
  const colon = pod.lastIndexOf(":");
  const [host, port] = [pod.slice(0, colon).replace(/^\[|\]$/g, ""), Number(pod.slice(colon + 1))];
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
        if (headers[PEER_HEADERS.proof] !== seal.proofOf(pod, challenge))
          connection.close(new Error(`${pod} is no replica of this server`));
      },
      onBody: () => undefined,
      onEnd: () => resolve(connection),
      onError: reject,
    };
    connection.carry(new Transfer(request, handler));
  }).finally(() => clearTimeout(deadline));
}
