import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { type AddressInfo, createServer } from "node:net";
import { expect, it, onTestFinished } from "vitest";
import { finishRequest, textOf } from "./node-request.ts";

const LONG_TIMEOUTS = { sendMs: 3_600_000, headMs: 3_600_000, bodyMs: 3_600_000 };

it.each([
  ["sendMs", https, ""],
  ["headMs", http, ""],
  ["bodyMs", http, "HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\na"],
])("times out after %s if the server stops responding", async (stage, protocol, said) => {
  const server = createServer((socket) =>
    socket
      .on("error", () => undefined)
      .resume()
      .write(said),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const request = protocol.request({ host: "127.0.0.1", port: (server.address() as AddressInfo).port, agent: false });
  await expect(finishRequest(request, undefined, { ...LONG_TIMEOUTS, [stage]: 20 }).then(textOf)).rejects.toThrow(
    "did not answer in time",
  );
});
