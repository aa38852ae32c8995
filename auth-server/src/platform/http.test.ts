import { createServer } from "node:http";
import { createLogger, createRegistry } from "@scopeward/core";
import { expect, it } from "vitest";
import { createApp } from "./http.ts";
import { Metrics } from "./metrics.ts";

it("applies the request and keep-alive timeouts to a server from serverFactory", () => {
  const { server } = createApp(createLogger("test", "error"), new Metrics(createRegistry()), {
    serverFactory: (handler) => createServer(handler),
  });
  expect(server).toMatchObject({ requestTimeout: 30_000, keepAliveTimeout: 72_000 });
});
