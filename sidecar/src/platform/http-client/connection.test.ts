import { Socket } from "node:net";
import { expect, it } from "vitest";
import { Connection } from "./connection.ts";
import { Transfer } from "./transfer.ts";

/** As a TLS socket is until the next turn of the event loop: no write has been confirmed. */
class UnconfirmedSocket extends Socket {
  override _read(): void {}
  override _write(): void {}
  override _writev(): void {}
}

function isReusableAfter(...bodyLengths: number[]): boolean {
  const socket = new UnconfirmedSocket();
  const connection = new Connection(socket);
  const handler = { onHead() {}, onBody() {}, onEnd() {}, onError: () => expect.unreachable() };
  for (const length of bodyLengths) {
    connection.send(new Transfer({ method: "POST", path: "/", headers: [], body: Buffer.alloc(length) }, handler));
    socket.emit("data", Buffer.from("HTTP/1.1 204 No Content\r\n\r\n"));
  }
  return !connection.isClosed;
}

it("keeps a TLS connection whose answer to a small request comes before the write is confirmed", () => {
  expect(isReusableAfter(100)).toBe(true);
});

it("closes it if the request is large, or an earlier one is still not written", () => {
  expect([isReusableAfter(100_000), isReusableAfter(100, 100)]).toEqual([false, false]);
});
