import { connect, Socket, type TcpNetConnectOpts } from "node:net";
import type { ResponseHead } from "./response-head.ts";
import { type ParserListener, ResponseParser } from "./response-parser.ts";
import type { Transfer, TransferConnection } from "./transfer.ts";

/** All connections share this buffer. Each copies its data out before the next read. */
const READ_BUFFER = Buffer.allocUnsafeSlow(64 * 1024);
/** A body up to this size is joined with its head in one string, which Node writes without allocating. */
const SMALL_BYTES = 8 * 1024;
const TCP_KEEP_ALIVE_MS = 15_000;

export interface ConnectionOwner {
  /** The response is complete, and the connection can be reused. */
  onFree(connection: Connection): void;
  onClose(connection: Connection): void;
}

/**
 * An HTTP/1.1 connection that carries one request at a time. Different callers reuse it, so it is closed if there is
 * any doubt about where a response ends. This prevents response smuggling: unexpected bytes must never become the next
 * caller's response.
 */
export class Connection implements TransferConnection, ParserListener {
  owner: ConnectionOwner | undefined;
  /** When it was opened, or its last request was written. */
  usedAt = performance.now();
  /** When it expires from the pool, on the clock of `performance.now`. */
  idleUntil = 0;
  /** The idle timeout from the server's Keep-Alive header. */
  serverIdleMs = Number.POSITIVE_INFINITY;
  readonly #socket: Socket;
  #transfer: Transfer | undefined;
  #parser: ResponseParser | undefined;
  #isLast = false;
  #isPaused = false;
  /**
   * Node confirms a write to a TLS socket only in the next turn of the event loop, and a fast server answers before
   * that. A small request has reached the kernel all the same, so its bytes may still count as unwritten.
   */
  #unconfirmedBytes = 0;
  readonly #confirmsLate: boolean;

  /** It connects with these options, or takes over a socket that is already connected. */
  constructor(source: TcpNetConnectOpts | Socket) {
    this.#confirmsLate = source instanceof Socket;
    this.#socket = (source instanceof Socket ? this.#adopt(source) : this.#connect(source))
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

  /** Resolves once it is connected. It is closed if that takes longer than `withinMs`. */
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

  send(transfer: Transfer): void {
    const { head, body } = transfer.request as NonNullable<Transfer["request"]>;
    const socket = this.#socket;
    this.usedAt = performance.now();
    transfer.request = undefined;
    transfer.connection = this;
    this.#transfer = transfer;
    this.#parser = new ResponseParser(this);
    if (!body || body.length <= SMALL_BYTES) {
      const text = body ? head + body.toString("latin1") : head;
      this.#unconfirmedBytes = this.#confirmsLate ? text.length : 0;
      socket.write(text, "latin1");
      return;
    }
    this.#unconfirmedBytes = 0;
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
    const owner = this.owner;
    const handler = this.#transfer?.end();
    this.owner = this.#transfer = this.#parser = undefined;
    this.#socket.destroy();
    owner?.onClose(this);
    handler?.onError(cause ?? new Error("other side closed"));
  }

  onHead({ status, headers, isLastOnConnection }: ResponseHead): void {
    const hint = headers["keep-alive"] && /timeout=(\d+)/i.exec(String(headers["keep-alive"]))?.[1];
    if (hint) this.serverIdleMs = Number(hint) * 1000;
    this.#isLast = isLastOnConnection;
    this.#transfer?.handler?.onHead(status, headers);
  }

  onBody(bytes: Buffer): void {
    this.#transfer?.handler?.onBody(bytes);
  }

  get #isWritten(): boolean {
    return this.#socket.writableLength <= this.#unconfirmedBytes;
  }

  #connect(options: TcpNetConnectOpts): Socket {
    const callback = (length: number): true => {
      const bytes = Buffer.allocUnsafe(length);
      READ_BUFFER.copy(bytes, 0, 0, length);
      this.#read(bytes);
      return true;
    };
    const onread = { buffer: READ_BUFFER, callback };
    return connect({ ...options, noDelay: true, keepAlive: true, keepAliveInitialDelay: TCP_KEEP_ALIVE_MS, onread });
  }

  #adopt(socket: Socket): Socket {
    return socket
      .setNoDelay(true)
      .setKeepAlive(true, TCP_KEEP_ALIVE_MS)
      .on("data", (bytes: Buffer) => this.#read(bytes));
  }

  #read(bytes: Buffer): void {
    const parser = this.#parser;
    try {
      if (!parser) throw new Error("it sent bytes while no request was in progress");
      const taken = parser.write(bytes);
      // Do not reuse it if the server responded before the request was fully written: it would read the rest as a new
      // request.
      if (parser.isComplete) this.#finish(taken === bytes.length && !this.#isLast && this.#isWritten);
    } catch (error) {
      this.close(error);
    }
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
