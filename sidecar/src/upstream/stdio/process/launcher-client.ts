import { randomUUID } from "node:crypto";
import { connect, type Socket } from "node:net";
import { type LauncherReply, type LauncherRequest, launcherReply, messageOf } from "@scopeward/core";
import { Refusal } from "../../../platform/refusal.ts";

const MAX_REPLY_LENGTH = 4096;
const REPLY_TIMEOUT_MS = 10_000;

export interface CredentialVariable {
  variable: string;
  value: string;
}

export interface LaunchedProcess {
  pid: number;
  stdin: Socket;
  stdout: Socket;
  /** Resolves to words such as "exited with code 1", once the process and its descendants are gone. */
  exited: Promise<string>;
  stop(): void;
}

/** Asks the launcher to start the server's command. It rejects with a Refusal. */
export async function launch(socketPath: string, credential: CredentialVariable | undefined): Promise<LaunchedProcess> {
  const id = randomUUID();
  const sockets: Socket[] = [];
  const open = (request: LauncherRequest): Socket => {
    const socket = connect(socketPath).on("error", () => undefined);
    socket.write(`${JSON.stringify(request)}\n`);
    sockets.push(socket);
    return socket;
  };
  const closeAll = (error?: Error): void => {
    for (const socket of sockets) socket.destroy(error);
  };
  const deadline = setTimeout(() => closeAll(new Error("it did not answer in time")), REPLY_TIMEOUT_MS);
  try {
    const [stdin, stdout] = [open({ type: "stdin", id }), open({ type: "stdout", id })];
    await Promise.all([nextReply(stdin), nextReply(stdout)]);
    const control = open({ type: "start", id, credential });
    const reply = await nextReply(control);
    if (reply.type !== "started") throw notStarted(reply.type === "failed" ? reply.message : "the launcher is broken");
    const exited = nextReply(control).then(describeExit, () => "was stopped, because its container has ended");
    const stop = (): void => {
      // Sends what was written in this turn of the event loop.
      stdin.uncork();
      stdin.destroy();
      stdout.destroy();
      control.end();
    };
    void exited.then(() => control.destroy());
    return { pid: reply.pid, stdin, stdout, exited, stop };
  } catch (error) {
    closeAll();
    throw error instanceof Refusal ? error : notStarted("its container is not running", messageOf(error));
  } finally {
    clearTimeout(deadline);
  }
}

export function notStarted(why: string, cause?: string): Refusal {
  const message = `The MCP server's process could not be started: ${why}.`;
  return new Refusal("process_not_started", { message, cause, wasDelivered: false });
}

function describeExit(reply: LauncherReply): string {
  if (reply.type !== "exited") return "ended";
  if (reply.signal === "SIGKILL") return "was killed by SIGKILL, which often means that it ran out of memory";
  return reply.signal ? `was killed by ${reply.signal}` : `exited with code ${reply.code ?? 0}`;
}

/** Reads one line, and leaves the socket paused with whatever follows it. */
function nextReply(socket: Socket): Promise<LauncherReply> {
  return new Promise<string>((resolve, reject) => {
    let text = "";
    const onClose = (): void => reject(socket.errored ?? new Error("the launcher closed the connection"));
    const onData = (chunk: Buffer): void => {
      const end = chunk.indexOf("\n");
      text += chunk.toString("utf8", 0, end < 0 ? chunk.length : end);
      if (text.length > MAX_REPLY_LENGTH) socket.destroy(new Error("the launcher's reply is too long"));
      if (end < 0) return;
      socket.off("data", onData).off("close", onClose).pause();
      if (end + 1 < chunk.length) socket.unshift(chunk.subarray(end + 1));
      resolve(text);
    };
    if (socket.destroyed) onClose();
    else socket.on("data", onData).once("close", onClose).resume();
  }).then((line) => launcherReply.parse(JSON.parse(line)));
}
