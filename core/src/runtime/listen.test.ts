import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { expect, it } from "vitest";
import { drain, listen } from "./listen.ts";

it("drains without waiting for a connection that has sent nothing, and finishes one that has", async () => {
  const server = createServer();
  const port = await listen(server, { host: "127.0.0.1", port: 0 }, "a test");
  const silent = connect(port, "127.0.0.1").resume();
  const busy = connect(port, "127.0.0.1");
  busy.write("GET / HTTP/1.1\r\nhost: a\r\n\r\n");
  const [, response] = await once(server, "request");
  const drained = drain(server, 3_600_000);
  await once(silent, "close");
  response.end("finished");
  expect((await busy.toArray()).join("")).toContain("finished");
  await drained;
});
