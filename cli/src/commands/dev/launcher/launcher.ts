import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { type LauncherReply, type LauncherRequest, launcherRequest, messageOf, type Service } from "@scopeward/core";
import { LocalProcess, type ProcessOptions } from "./local-process.ts";

export interface LauncherOptions extends ProcessOptions {
  socketPath: string;
  /** The only variable that the sidecar may set. */
  credentialVariable?: string;
}

type StartRequest = Extract<LauncherRequest, { type: "start" }>;

const MAX_REQUEST_LENGTH = 128 * 1024;
/** A connection that has not become part of a process by then is closed. */
const UNCLAIMED_MS = 10_000;

/**
 * Starts stdio processes for a sidecar under `scopeward dev`. It speaks the same protocol as the Go launcher that runs in
 * pods, so that `dev` needs no compiled program.
 */
export async function startLauncher(options: LauncherOptions): Promise<Service> {
  const launcher = new Launcher(options);
  const server = createServer({ allowHalfOpen: true }, (socket) => launcher.accept(socket));
  await once(server.listen(options.socketPath), "listening");
  return {
    stop: () => {
      server.close();
      return launcher.stop();
    },
  };
}

class Launcher implements Service {
  readonly #options: LauncherOptions;
  readonly #sockets = new Set<Socket>();
  /** By their type and id. */
  readonly #unclaimed = new Map<string, Socket>();
  readonly #processes = new Set<LocalProcess>();

  constructor(options: LauncherOptions) {
    this.#options = options;
  }

  accept(socket: Socket): void {
    this.#sockets.add(socket);
    socket.on("error", () => socket.destroy()).once("close", () => this.#sockets.delete(socket));
    socket.setTimeout(UNCLAIMED_MS, () => socket.destroy());
    readRequest(socket, (request) => {
      if (request.type === "start") this.#start(socket, request);
      else this.#keep(socket, `${request.type} ${request.id}`);
    });
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#processes].map((running) => running.stop()));
    for (const socket of this.#sockets) socket.destroy();
  }

  #keep(socket: Socket, key: string): void {
    this.#unclaimed.set(key, socket);
    socket.once("close", () => this.#unclaimed.delete(key));
    socket.write(lineOf({ type: "ready" }));
  }

  #start(control: Socket, { id, credential }: StartRequest): void {
    const [stdin, stdout] = [this.#unclaimed.get(`stdin ${id}`), this.#unclaimed.get(`stdout ${id}`)];
    try {
      if (!stdin || !stdout) throw new Error("its standard input or output is not connected");
      if (credential && credential.variable !== this.#options.credentialVariable)
        throw new Error("connector.env has changed since the pod was created, so restart the pod");
      this.#supervise(control, new LocalProcess(this.#options, { stdin, stdout, credential }));
    } catch (error) {
      control.end(lineOf({ type: "failed", message: messageOf(error) }));
    } finally {
      // The process has its own copies. While ours are open, the sidecar cannot see it close them.
      stdin?.destroy();
      stdout?.destroy();
    }
  }

  #supervise(control: Socket, running: LocalProcess): void {
    const stop = (): void => void running.stop();
    this.#processes.add(running);
    control.setTimeout(0).once("end", stop).once("close", stop);
    if (running.pid !== undefined) control.write(lineOf({ type: "started", pid: running.pid }));
    void running.ended.then((reply) => {
      this.#processes.delete(running);
      control.end(lineOf(reply));
    });
  }
}

function lineOf(reply: LauncherReply): string {
  return `${JSON.stringify(reply)}\n`;
}

/** Reads the connection's first line. It closes a connection whose line is not a request. */
function readRequest(socket: Socket, onRequest: (request: LauncherRequest) => void): void {
  let text = "";
  const onData = (chunk: string): void => {
    text += chunk;
    if (text.length > MAX_REQUEST_LENGTH) socket.destroy();
    else if (text.includes("\n")) {
      socket.off("data", onData);
      const request = parseRequest(text);
      if (request) onRequest(request);
      else socket.destroy();
    }
  };
  socket.setEncoding("utf8").on("data", onData);
}

function parseRequest(line: string): LauncherRequest | undefined {
  try {
    return launcherRequest.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}
