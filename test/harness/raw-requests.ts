import { connect, type Socket } from "node:net";

/** A body in HTTP chunks of one byte each. */
export const inOneByteChunks = (body: string) => Buffer.from(`${body.replace(/./gs, "1\r\n$&\r\n")}0\r\n\r\n`);

export function headOf(method: string, url: string, headers: Record<string, string | number>): string {
  const { pathname, host } = new URL(url);
  const lines = Object.entries({ host, ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${method} ${pathname} HTTP/1.1\r\n${lines.join("")}\r\n`;
}

/** Writes the parts to a new connection. It stops reading once it has the start of a reply, and leaves the socket open. */
export function sendRaw(url: string, ...parts: (string | Buffer)[]): { socket: Socket; start: Promise<string> } {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => undefined);
  for (const part of parts) socket.write(part);
  const start = new Promise<string>((resolve) => {
    socket.once("data", (bytes) => {
      socket.pause();
      resolve(bytes.toString("latin1"));
    });
    socket.once("close", () => resolve(""));
  });
  return { socket, start };
}

/** Such as `200` or `429 too_many_streams`, or `closed`. */
export function outcomeOf(start: string): string {
  return [start.slice(9, 12) || "closed", /"reason":"(\w+)"/.exec(start)?.[1]].filter(Boolean).join(" ");
}
