import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { connect, type Socket } from "node:net";
import { messageOf, PEER, type Service, WHO_ANSWERS } from "@scopeward/core";
import { LRUCache } from "lru-cache";
import type { Dispatcher } from "undici";
import type { Seal } from "../handles/seal.ts";
import { Agent } from "./agent.ts";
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
  readonly #agent: Agent;
  readonly #seal: Seal;
  /** When each was last looked for. */
  readonly #absent = new LRUCache<string, number>({ max: 1000, ttl: 3_600_000 });

  constructor(seal: Seal) {
    this.#seal = seal;
    this.#agent = new Agent({
      allowH2: false,
      keepAliveTimeout: IDLE_MS,
      keepAliveMaxTimeout: IDLE_MS,
      headersTimeout: 0,
      bodyTimeout: 0,
      connect: ({ host = "" }, done) =>
        void dialProven(seal, host).then(
          (socket) => done(null, socket),
          (error) => {
            if (error instanceof PeerSlow) return done(error, null);
            this.#absent.set(host, performance.now());
            done(new PeerGone(messageOf(error)), null);
          },
        ),
    });
  }

  isAbsent(pod: string): boolean {
    const triedAt = this.#absent.get(pod);
    if (triedAt !== undefined && performance.now() - triedAt > ABSENCE_MS) {
      this.#absent.set(pod, performance.now());
      dialProven(this.#seal, pod).then(
        (socket) => socket.destroy() && this.#absent.delete(pod),
        () => undefined,
      );
    }
    return triedAt !== undefined;
  }

  /** As it came, token and all: the owner trusts nothing of this sidecar's, and decides for itself. */
  passOn(pod: string, request: IncomingMessage, body: Buffer | null, handler: Dispatcher.DispatchHandler): void {
    const { url: path = "", method = "" } = request;
    const headers = peerRequestHeadersOf(request.headers);
    this.#agent.dispatch({ origin: `http://${pod}`, path, method, headers, body, idempotent: false }, handler);
  }

  stop(): Promise<void> {
    return this.#agent.destroy();
  }
}

/** A dead pod's address goes to any other pod, which must not be sent a token. So each connection begins with a proof. */
function dialProven(seal: Seal, pod: string): Promise<Socket> {
  const colon = pod.lastIndexOf(":");
  const [host, port] = [pod.slice(0, colon).replace(/^\[|\]$/g, ""), Number(pod.slice(colon + 1))];
  const challenge = randomUUID();
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: 15_000 });
  socket.write(`GET ${WHO_ANSWERS.path} HTTP/1.1\r\nhost: ${pod}\r\n${PEER.challenge}: ${challenge}\r\n\r\n`);
  return new Promise((resolve, reject) => {
    const deadline = setTimeout(
      () => socket.destroy(new (socket.connecting ? Error : PeerSlow)(`${pod} did not answer in time`)),
      CONNECT_MS,
    );
    let head = "";
    const read = (): void => {
      head += socket.read()?.toString("latin1") ?? "";
      if (!head.includes("\r\n\r\n") && head.length < 8192) return;
      const proof = new RegExp(`^${PEER.proof}: (.*)\r$`, "im").exec(head)?.[1];
      if (proof !== seal.proofOf(pod, challenge)) socket.destroy(new Error(`${pod} is no replica of this server`));
      else {
        clearTimeout(deadline);
        resolve(socket.off("readable", read));
      }
    };
    socket.on("readable", read).on("error", reject);
    socket.once("close", () => {
      clearTimeout(deadline);
      reject(new Error(`${pod} hung up`));
    });
  });
}
