import { connect, createServer, type Socket } from "node:net";
import { listen } from "@scopeward/core";

/** A TCP relay to a port on loopback, which can be cut or frozen. */
export class FaultyLink {
  port = 0;
  accepted = 0;
  readonly #sockets = new Set<Socket>();
  #mode: "up" | "cut" | "frozen" = "up";
  readonly #server;

  private constructor(target: number) {
    this.#server = createServer((near) => {
      this.accepted++;
      this.#track(near);
      if (this.#mode === "cut") near.destroy();
      if (this.#mode !== "up") return;
      const far = this.#track(connect(target, "127.0.0.1"));
      near.setNoDelay().pipe(far.setNoDelay()).pipe(near);
      near.on("close", () => far.destroy());
      far.on("close", () => near.destroy());
    });
  }

  static async to(target: number): Promise<FaultyLink> {
    const link = new FaultyLink(target);
    link.port = await listen(link.#server as never, { host: "127.0.0.1", port: 0 }, "a test");
    return link;
  }

  get openConnections(): number {
    return this.#sockets.size / 2;
  }

  /** The same URL with this relay's port. */
  rewrite(url: string): string {
    return Object.assign(new URL(url), { port: this.port }).href;
  }

  cut(): void {
    this.#mode = "cut";
    for (const socket of this.#sockets) socket.destroy();
  }

  /** Stops forwarding without closing anything. Connections that are open now stay frozen, even after `restore`. */
  freeze(): void {
    this.#mode = "frozen";
    for (const socket of this.#sockets) socket.unpipe().pause();
  }

  restore(): void {
    this.#mode = "up";
  }

  async stop(): Promise<void> {
    this.cut();
    this.#server.close();
  }

  #track(socket: Socket): Socket {
    this.#sockets.add(socket);
    return socket.on("error", () => undefined).on("close", () => this.#sockets.delete(socket));
  }
}
