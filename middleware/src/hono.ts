import type { Context, MiddlewareHandler } from "hono";
import { Guard } from "./guard/guard.ts";
import type { AuthInfo, RequireAuthOptions } from "./types.ts";

export type { AuthInfo, Caller, RequireAuthOptions } from "./types.ts";

declare module "hono" {
  interface ContextVariableMap {
    /** The caller, set by `requireAuth`. Pass it to the SDK as `authInfo`. */
    auth: AuthInfo;
  }
}

/**
 * Serves the protected resource metadata, and refuses every other request that it gets unless that has a valid token.
 * The caller is then `c.get("auth")`.
 */
export function requireAuth(options: RequireAuthOptions): MiddlewareHandler {
  const guard = new Guard(options);
  return async (context, next) => {
    const { method, url } = context.req;
    const outcome = await guard.check({
      source: context,
      method,
      target: url,
      header: (name) => context.req.header(name),
      isMountedOnPath: isMountedOnPath(context),
    });
    if ("answer" in outcome) {
      const { status, headers, body = null } = outcome.answer;
      // This keeps the headers that earlier middleware has set, such as those for CORS.
      return context.newResponse(body, status, headers);
    }
    context.set("auth", outcome.auth);
    // Under @hono/node-server, the SDK's Node transports read the caller from Node's own request.
    if (context.env?.incoming) context.env.incoming.auth = outcome.auth;
    return next();
  };
}

type MatchResult = [matches: [[handler: unknown, route: { method: string; path: string }]][]];

/**
 * Reads what `hono/route` reads, the request's one getter that has a symbol as its key. That module works only with its
 * own copy of Hono, which need not be the app's. The answer only chooses the metadata's URL, so a wrong one opens nothing.
 */
function isMountedOnPath({ req }: Context): boolean {
  const [key = ""] = Object.getOwnPropertySymbols(Object.getPrototypeOf(req));
  const result: MatchResult | undefined = Reflect.get(req, key);
  const route = result?.[0]?.[req.routeIndex]?.[0]?.[1];
  return route?.method === "ALL" && route.path !== "/*";
}
