import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { getRequestListener } from "@hono/node-server";
import type { Teardown } from "@scopeward/core";
import express from "express";
import Fastify, { type FastifyInstance } from "fastify";
import { Hono } from "hono";
import { requireAuth as forExpress } from "../../middleware/src/express.ts";
import { requireAuth as forFastify } from "../../middleware/src/fastify.ts";
import { requireAuth as forHono } from "../../middleware/src/hono.ts";
import type { RequireAuthOptions } from "../../middleware/src/types.ts";

export const REQUIRE_AUTH = { express: forExpress, hono: forHono, fastify: forFastify };

/** Builds an app. Its handler passes the caller to `record`, from where the SDK's transports look for it. */
export type Build = (
  options: RequireAuthOptions,
  record: (auth: unknown) => object,
) => RequestListener | Promise<RequestListener>;

export function onExpress(setUp): Build {
  return (options, record) => {
    const app = express();
    setUp(app, forExpress(options), (request, response) => response.json(record(request.auth)));
    return app;
  };
}

export function onHono(setUp, honoOptions = {}): Build {
  return (options, record) => {
    const app = new Hono(honoOptions);
    setUp(app, forHono(options), (context) => context.json(record(context.get("auth"))));
    return getRequestListener(app.fetch, { overrideGlobalObjects: false });
  };
}

export function onFastify(setUp: (app: FastifyInstance, auth, handler, options) => void, routerOptions = {}): Build {
  return async (options, record) => {
    const app = Fastify({ routerOptions });
    setUp(app, forFastify(options), async (request) => record(request.raw.auth), options);
    await app.ready();
    return app.routing;
  };
}

/** The middleware at the root, and a handler for every path. */
export const AT_ROOT = {
  express: onExpress((app, auth, handler) => app.use(auth).use(handler)),
  hono: onHono((app, auth, handler) => app.use(auth).all("*", handler)),
  fastify: onFastify((app, auth, handler) => app.register(auth).all("*", handler)),
};

/** `seen` has the caller of each request that reached the handler. */
export async function serve(teardown: Teardown, build: Build, options: RequireAuthOptions) {
  const seen: unknown[] = [];
  const record = (auth: unknown) => ({ count: seen.push(auth) });
  const server = createServer(await build(options, record)).listen(0, "127.0.0.1");
  teardown.defer(() => void server.close().closeAllConnections());
  await once(server, "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, url: `${origin}/mcp`, seen };
}
