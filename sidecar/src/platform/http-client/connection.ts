import { connect, type Socket, type TcpNetConnectOpts } from "node:net";
import type { ReplyHead } from "./response-head.ts";
import { ReplyParser, type ReplyReader } from "./response-parser.ts";
import type { Line, Transfer } from "./transfer.ts";

/** Every connection reads into this, and is done with it before the next does. */
const INBOX = Buffer.allocUnsafeSlow(64 * 1024);
/** A body up to this size goes in one string with its head, which Node writes with no allocation. */
const SMALL_BYTES = 8 * 1024;

export interface ConnectionOwner {
  /** Its reply is complete, and it could carry another. */
  onFree(connection: Connection): void;
  onClose(connection: Connection): void;
}

/**
 * HTTP/1.1 to one address, a transfer at a time. Callers share it in turns, so it is closed at the least doubt about
 * where a reply ends: bytes that no one asked for must never pass for the next caller's answer.
 */
export class Connection implements Line, ReplyReader {
  owner: ConnectionOwner | undefined;
  /** When it is no longer to be used, on the clock of `performance.now`. */
  idleUntil = 0;
  /** What the server says is the longest that it keeps a connection idle. */
  serverIdleMs = Number.POSITIVE_INFINITY;
  readonly #socket: Socket;
  #transfer: Transfer | undefined;
  #parser: ReplyParser | undefined;
  #isLast = false;
  #isPaused = false;

  constructor(options: TcpNetConnectOpts) {
    const onread = { buffer: INBOX, callback: (length: number) => this.#read(length) };
    this.#socket = connect({ ...options, noDelay: true, keepAlive: true, keepAliveInitialDelay: 15_000, onread })
      .on("end", () => (this.#parser?.mayEndHere ? this.#finish(false) : this.close()))
      .on("error", (error) => this.close(error))
      .on("close", () => this.close());
  }

  get isConnecting(): boolean {
    return this.#socket.connecting;
  }

  get isClosed(): boolean {
    return this.#socket.destroyed;
  }

  /** It is closed if it is not made in time. */
  connected(withinMs: number): Promise<this> {
    const socket = this.#socket;
    const deadline = setTimeout(() => socket.destroy(new Error(`no connection in ${withinMs} ms`)), withinMs);
    return new Promise<this>((resolve, reject) => {
      const hungUp = (): void => reject(new Error("it was closed"));
      socket.once("error", reject).once("close", hungUp);
      socket.once("connect", () => {
        socket.off("error", reject).off("close", hungUp);
        resolve(this);
      });
    }).finally(() => clearTimeout(deadline));
  }

  carry(transfer: Transfer): void {
    const { head, body } = transfer.request as NonNullable<Transfer["request"]>;
    const socket = this.#socket;
    transfer.request = undefined;
    transfer.line = this;
    this.#transfer = transfer;
    this.#parser = new ReplyParser(this);
    if (!body || body.length <= SMALL_BYTES) {
      socket.write(body ? head + body.toString("latin1") : head, "latin1");
      return;
    }
    socket.cork();
    socket.write(head, "latin1");
    socket.write(body);
    socket.uncork();
  }

  /** What has been read already, up to 64 KiB, is still passed on. */
  pause(): void {
    this.#isPaused = true;
    this.#socket.pause();
  }

  resume(): void {
    this.#isPaused = false;
    this.#socket.resume();
  }

  close(cause?: unknown): void {
    const [owner, handler] = [this.owner, this.#transfer?.end()];
    this.owner = this.#transfer = this.#parser = undefined;
    this.#socket.destroy();
    owner?.onClose(this);
    handler?.onError(cause ?? new Error("other side closed"));
  }

  onHead({ status, headers, isLastOnConnection }: ReplyHead): void {
    const hint = headers["keep-alive"] && /timeout=(\d+)/i.exec(String(headers["keep-alive"]))?.[1];
    if (hint) this.serverIdleMs = Number(hint) * 1000;
    this.#isLast = isLastOnConnection;
    this.#transfer?.handler?.onHead(status, headers);
  }

  onBody(bytes: Buffer): void {
    this.#transfer?.handler?.onBody(bytes);
  }

  #read(length: number): true {
    const parser = this.#parser;
    try {
      if (!parser) throw new Error("it sent what no one asked for");
      const bytes = Buffer.allocUnsafe(length);
      INBOX.copy(bytes, 0, 0, length);
      const taken = parser.write(bytes);
      // A server that answers before it has the whole request would read the rest as another.
      if (parser.isComplete) this.#finish(taken === length && !this.#isLast && this.#socket.writableLength === 0);
    } catch (error) {
      this.close(error);
    }
    return true;
  }

  #finish(isReusable: boolean): void {
    const handler = this.#transfer?.end();
    this.#transfer = this.#parser = undefined;
    if (!isReusable || this.isClosed) this.close();
    else {
      if (this.#isPaused) this.resume();
      this.owner?.onFree(this);
    }
    handler?.onEnd();
  }
}
