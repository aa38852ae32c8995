import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { expect, it, onTestFinished } from "vitest";
import { ConnectionLimit } from "./connections.ts";
import { listen } from "./listen.ts";

const REQUEST = "GET / HTTP/1.1\r\nhost: a\r\n\r\n";

async function serverWithLimit(max: number) {
  const server = createServer();
  const dropped = [];
  const limit = new ConnectionLimit(server, max, (address) => dropped.push(address));
  const port = await listen(server, { host: "127.0.0.1", port: 0 }, "a test");
  onTestFinished(() => server.close().closeAllConnections());
  async function open() {
    const client = connect(port, "127.0.0.1").on("error", () => undefined);
    const [accepted] = await once(server, "connection");
    return { client: client.resume(), accepted };
  }
  return { server, limit, dropped, open };
}

it("closes the least recently used connection that is not exempt", async () => {
  const { server, limit, dropped, open } = await serverWithLimit(2);
  const exempt = await open();
  limit.exempt(exempt.accepted);
  const used = await open();
  const idle = await open();
  used.client.write(REQUEST);
  await once(server, "request");
  const newest = await open();
  expect([exempt, used, idle, newest].map(({ accepted }) => accepted.destroyed)).toEqual([false, false, true, false]);
  expect(dropped).toEqual(["127.0.0.1"]);
});

it("closes a connection of the address that has the most", () => {
  const server = createServer();
  new ConnectionLimit(server.removeAllListeners("connection"), 3);
  const closed = [];
  for (const [remotePort, remoteAddress] of [..."abbb"].entries())
    server.emit("connection", {
      remoteAddress,
      remotePort,
      once: () => undefined,
      destroy: () => closed.push(remotePort),
    });
  expect(closed).toEqual([1]);
});

it("closes a connection that pipelines too many requests, and stops counting its requests", async () => {
  const { server, dropped, open } = await serverWithLimit(10);
  const greedy = await open();
  let parsed = 0;
  server.on("request", () => parsed++);
  greedy.client.write(REQUEST.repeat(2000));
  await once(greedy.accepted, "close");
  expect(parsed).toBe(1002);
  server.on("request", (_request, response) => response.end());
  const modest = await open();
  modest.client.write(`${REQUEST.repeat(999)}GET / HTTP/1.1\r\nhost: a\r\nconnection: close\r\n\r\n`);
  expect((await modest.client.toArray()).join("").match(/200 OK/g)).toHaveLength(1000);
  expect(dropped).toHaveLength(1);
});

it("closes a connection whose requests are all answered before one that waits for its answer", async () => {
  const { server, open } = await serverWithLimit(2);
  const waiting = await open();
  const answered = await open();
  waiting.client.write(REQUEST);
  await once(server, "request");
  answered.client.write(REQUEST);
  const [, response] = await once(server, "request");
  await once(response.end(), "close");
  const newest = await open();
  expect([waiting, answered, newest].map(({ accepted }) => accepted.destroyed)).toEqual([false, true, false]);
});
