import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { expect, it, onTestFinished, vi } from "vitest";
import { Connection } from "./connection.ts";
import { Pool } from "./pool.ts";
import type { OutgoingRequest } from "./request.ts";

const responseOf = (body: string, more = "") =>
  `HTTP/1.1 200 OK\r\n${more}content-length: ${body.length}\r\n\r\n${body}`;
const STRAY = responseOf("for no one");

/** A server that does only what a test has it do. */
async function arrange(idleMs = 60_000) {
  const received: { socket: Socket; text: string }[] = [];
  const sockets: Socket[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.setEncoding("latin1").on("error", () => undefined));
    socket.on("data", (text: string) => server.emit("heard", received[received.push({ socket, text }) - 1]));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  const pool = new Pool<number>({
    dial: (port) => new Connection({ host: "127.0.0.1", port }).connected(5000),
    idleMs,
  });
  onTestFinished(async () => {
    await pool.stop();
    for (const socket of sockets) socket.destroy();
    server.close();
  });

  function send(request: Partial<OutgoingRequest> = {}, onBody = () => undefined) {
    const { promise, resolve } = Promise.withResolvers<string>();
    const pieces: Buffer[] = [];
    const arrival = once(server, "heard").then(([one]) => one as (typeof received)[0]);
    const transfer = pool.send(
      port,
      { method: "GET", path: "/", headers: ["host", "tools"], body: null, ...request },
      {
        onHead: () => undefined,
        onBody: (bytes) => void (pieces.push(bytes) && onBody()),
        onEnd: () => resolve(Buffer.concat(pieces).toString("latin1")),
        onError: (error) => resolve(`${error}`),
      },
    );
    return { transfer, arrival, pieces, outcome: promise };
  }
  /** Resolves to the server's end of the connection that carried it. */
  async function exchange(body: string, response = responseOf(body)): Promise<Socket> {
    const { arrival, outcome } = send();
    const { socket } = await arrival;
    socket.write(response, "latin1");
    expect(await outcome).toBe(body);
    return socket;
  }
  return { pool, server, received, sockets, send, exchange };
}

const untilClosed = (socket: Socket) => expect.poll(() => socket.destroyed).toBe(true);

it.each([10, 9000])("writes a request with a body of %i bytes as it is", async (size) => {
  const { send, received } = await arrange();
  const body = Buffer.alloc(size, "é");
  send({ method: "POST", path: "/mcp?a=b", headers: ["host", "tools", "x-name", "Z\xfcrich"], body });
  const head = `POST /mcp?a=b HTTP/1.1\r\nhost: tools\r\nx-name: Z\xfcrich\r\nconnection: keep-alive\r\ncontent-length: ${size}\r\n\r\n`;
  await expect.poll(() => received.map(({ text }) => text).join("")).toBe(head + body.toString("latin1"));
});

it.each([
  [
    { headers: ["x-key", "secret\r\nx-scopeward-subject: admin"] },
    'the header "x-key" has a character that cannot be sent',
  ],
  // As latin1, its lower byte would be a line feed.
  [{ headers: ["x-key", "a\u010a"] }, 'the header "x-key" has a character that cannot be sent'],
  [{ headers: ["x-key: a\r\nb", "c"] }, "has a character that cannot be sent"],
  [{ path: "/ HTTP/1.1\r\n\r\nGET /" }, "method or path cannot be sent"],
  [{ method: "GET /a" }, "method or path cannot be sent"],
])("sends nothing of %j", async (request, why) => {
  const { send, exchange, received } = await arrange();
  expect(() => send(request)).toThrow(why);
  await exchange("next");
  expect(received).toHaveLength(1);
});

it("reuses a connection, and opens another while that one is in use", async () => {
  const { send, exchange } = await arrange();
  const first = await exchange("one");
  const slow = send();
  expect((await slow.arrival).socket).toBe(first);
  expect(await exchange("quick")).not.toBe(first);
  first.write(responseOf("slow"));
  expect(await slow.outcome).toBe("slow");
});

it.each([
  ["bytes after the response", responseOf("one") + STRAY],
  ["Connection: close", responseOf("one", "connection: close\r\n")],
  ["a server that would soon close it", responseOf("one", "keep-alive: timeout=2\r\n")],
])("does not reuse a connection after %s", async (_, response) => {
  const { exchange } = await arrange();
  const first = await exchange("one", response);
  expect(await exchange("two")).not.toBe(first);
  await untilClosed(first);
});

it.each([
  ["sent an unsolicited response", (socket: Socket) => socket.write(STRAY)],
  ["closed", (socket: Socket) => socket.destroy()],
])("does not reuse an idle connection that was %s just before a call", async (_, spoil) => {
  const { exchange } = await arrange();
  const first = await exchange("one");
  await new Promise(setImmediate);
  spoil(first);
  expect(await exchange("two")).not.toBe(first);
});

it("does not reuse a connection whose server responded before it had the whole request", async () => {
  const { send, exchange } = await arrange();
  const { arrival, outcome } = send({ method: "POST", body: Buffer.alloc(64 * 1024 * 1024) });
  const { socket } = await arrival;
  socket.pause().write(responseOf("too large"));
  expect(await outcome).toBe("too large");
  expect(await exchange("two")).not.toBe(socket);
});

it("does not reuse a connection whose response took longer than its idle time, which the server may have spent idle", async () => {
  const { send, exchange } = await arrange(60_000);
  const slow = send();
  const { socket } = await slow.arrival;
  const later = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 61_000);
  onTestFinished(() => later.mockRestore());
  socket.write(responseOf("slow"));
  expect(await slow.outcome).toBe("slow");
  expect(await exchange("next")).not.toBe(socket);
});

it("closes a connection that has been idle for long", async () => {
  await untilClosed(await (await arrange(1)).exchange("one"));
});

it.each([
  ["", "Error: other side closed"],
  [responseOf("whole").slice(0, -1), "Error: other side closed"],
  ["HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n1\r\na\r\n", "Error: other side closed"],
  ["HTTP/1.1 200 OK\r\n\r\nall of it", "all of it"],
  ["nonsense\r\n\r\n", expect.stringContaining("not valid HTTP")],
])("does not retry a request if the server sends %j and closes the connection", async (text, expected) => {
  const { send, exchange, received } = await arrange();
  await exchange("one");
  const { arrival, outcome } = send();
  (await arrival).socket.end(text);
  expect(await outcome).toEqual(expected);
  await exchange("three");
  expect(received).toHaveLength(3);
});

it("does not treat a reset as the end of a response", async () => {
  const { send } = await arrange();
  const { arrival, outcome, pieces } = send();
  const { socket } = await arrival;
  socket.write("HTTP/1.1 200 OK\r\n\r\npart");
  await expect.poll(() => pieces).toHaveLength(1);
  socket.resetAndDestroy();
  expect(await outcome).toContain("ECONNRESET");
});

it("never writes a request that was aborted while it waited for a connection", async () => {
  const { send, exchange, received, sockets } = await arrange();
  send({ path: "/at-once" }).transfer.abort();
  const { transfer } = send({ path: "/while-dialling" });
  await new Promise(setImmediate);
  transfer.abort();
  await expect.poll(() => sockets).toHaveLength(1);
  await exchange("next");
  expect(received.map(({ text }) => text.split(" ")[1])).toEqual(["/"]);
});

it("closes the connection on an abort, and passes on nothing more", async () => {
  const { send } = await arrange();
  const { transfer, arrival, pieces } = send({}, () => void transfer.abort());
  const { socket } = await arrival;
  socket.write("HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n1\r\na\r\n1\r\nb\r\n0\r\n\r\n");
  await untilClosed(socket);
  expect(pieces.map(String)).toEqual(["a"]);
});

it("does not let a finished transfer affect the next one on its connection", async () => {
  const { send } = await arrange();
  const first = send({}, () => void first.transfer.pause());
  const { socket } = await first.arrival;
  socket.write(responseOf("one"));
  await first.outcome;
  const second = send();
  expect((await second.arrival).socket).toBe(socket);
  first.transfer.abort();
  socket.write(responseOf("two"));
  expect(await second.outcome).toBe("two");
  expect(first.pieces.map(String)).toEqual(["one"]);
});

it("reads no more while it is paused", async () => {
  const { send, exchange } = await arrange();
  const body = "a".repeat(1_000_000);
  let isPausing = true;
  const { transfer, arrival, outcome, pieces } = send({}, () => void (isPausing && transfer.pause()));
  (await arrival).socket.write(responseOf(body));
  await exchange("meanwhile");
  expect(pieces).toHaveLength(1);
  isPausing = false;
  transfer.resume();
  expect((await outcome).length).toBe(body.length);
});

it("fails a request when no one listens, and those in progress when it stops", async () => {
  const { pool, server, send } = await arrange();
  const open = send();
  await open.arrival;
  server.close();
  expect(await send().outcome).toContain("ECONNREFUSED");
  await pool.stop();
  expect(await open.outcome).toContain("the sidecar is stopping");
});

it("times out a connection that is not made in time", async () => {
  const silence = new Connection({ host: "never.invalid", port: 1, lookup: () => undefined });
  await expect(silence.connected(1)).rejects.toThrow("no connection in 1 ms");
  expect(silence.isClosed).toBe(true);
});

it("sends nothing on a connection that is made after it has stopped", async () => {
  const { pool, send, received } = await arrange();
  const { outcome } = send();
  await pool.stop();
  expect([await outcome, received]).toEqual([expect.stringContaining("closed before it was used"), []]);
});
