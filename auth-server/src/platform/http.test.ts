import { createServer } from "node:http";
import { createLogger, createRegistry } from "@scopeward/core";
import { expect, it } from "vitest";
import { createApp } from "./http.ts";
import { Metrics } from "./metrics.ts";

it("limits a request's time, and keeps a connection, on a server that it is given too", () => {
  const { server } = createApp(createLogger("test", "error"), new Metrics(createRegistry()), {
    serverFactory: (handler) => createServer(handler),
  });
  expect(server).toMatchObject({ requestTimeout: 30_000, keepAliveTimeout: 72_000 });
});
