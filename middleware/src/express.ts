import type { IncomingMessage, ServerResponse } from "node:http";
import { authMiddleware, checkRouteOrder, nonGuards, type Route, type Router } from "./guard/express-route-order.ts";
import { Guard } from "./guard/guard.ts";
import { type Answer, type GuardRequest, parseTarget } from "./guard/messages.ts";
import type { RequireAuthOptions, SdkAuthInfo } from "./types.ts";

export type { AuthInfo, Caller, RequireAuthOptions } from "./types.ts";

declare global {
  namespace Express {
    interface Request {
      // The SDK declares this property too, so a narrower type would conflict.
      /** The caller, set by `requireAuth`. The SDK's transports read it. */
      auth?: SdkAuthInfo;
    }
  }
}

export type Middleware = (request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void) => void;

interface App {
  parent?: App;
  /** Express 4 has the first, and Express 5 the second. */
  _router?: Router;
  router: Router;
  use: (middleware: Middleware) => void;
}

interface ExpressRequest extends IncomingMessage {
  app?: App;
  originalUrl?: string;
  baseUrl?: string;
  route?: Route;
}

/**
 * Serves the protected resource metadata, and refuses every other request that it gets unless that has a valid token.
 * The caller is then `req.auth`.
 */
export function requireAuth(options: RequireAuthOptions): Middleware {
  const guard = new Guard(options);
  const appsWithMetadata = new Set<App | undefined>();

  const middleware: Middleware = (request: ExpressRequest, response, next) => {
    const hasWellKnown = appsWithMetadata.has(request.app) && !request.app?.parent;
    guard
      .check(describe(request, !hasWellKnown && isMountedOnPath(request)))
      .then((outcome) => {
        if ("answer" in outcome) return send(response, outcome.answer);
        Object.assign(request, { auth: outcome.auth });
        next();
      })
      .catch(next);
  };

  // `app.use("/mcp", …)` would never get the well-known paths. But Express takes a function with `handle` and `set` for
  // a sub-app, and emits `mount` on it with the parent, where the metadata can be added.
  const emit = (_event: "mount", app: App): void => {
    checkRouteOrder(app._router ?? app.router, Reflect.get(middleware, "mountpath"), guard.metadata.resourcePath);
    appsWithMetadata.add(app);
    const metadata = serveMetadata(guard);
    nonGuards.add(metadata);
    app.use(metadata);
  };
  authMiddleware.add(middleware);
  return Object.assign(middleware, { handle: middleware, set: () => undefined, emit });
}

function serveMetadata({ metadata }: Guard): Middleware {
  return (request, response, next) => {
    const described = describe(request, false);
    const answer = metadata.answer(described, parseTarget(described.target));
    if (answer) send(response, answer);
    else next();
  };
}

function isMountedOnPath({ route, baseUrl }: ExpressRequest): boolean {
  return route ? Boolean(route.methods._all || route.methods.get) : Boolean(baseUrl);
}

function describe(request: ExpressRequest, isMountedOnPath: boolean): GuardRequest {
  const { method = "", originalUrl, url = "", headers } = request;
  if (!headers) throw new TypeError("scopeward/express is for Express. Import the one for your framework.");
  const header = (name: string): string | undefined => headers[name]?.toString();
  return { source: request, method, target: originalUrl ?? url, header, isMountedOnPath };
}

function send(response: ServerResponse, { status, headers, body }: Answer): void {
  response.writeHead(status, headers).end(body);
}
