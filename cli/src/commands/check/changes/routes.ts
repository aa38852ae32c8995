import type { HttpRoute } from "@scopeward/core";
import { routeAt, type ServerContext } from "../../explain/server-context.ts";

type Context = ServerContext | undefined;

/** The prefixes that are public in `side`, and not in `other`. */
export function publicRoutesOnlyIn(side: Context, other: Context): string[] {
  const isPublic = (route: HttpRoute | undefined): boolean => route !== undefined && route.scope === undefined;
  return prefixesOf(side, other).filter((path) => isPublic(routeIn(side, path)) && !isPublic(routeIn(other, path)));
}

/** The prefixes that `scopes` open in `side`, and that in `other` are neither public nor opened by `otherScopes`. */
export function routesOnlyIn(
  side: Context,
  scopes: ReadonlySet<string>,
  other: Context,
  otherScopes: ReadonlySet<string>,
): string[] {
  return prefixesOf(side, other).filter((path) => {
    const scope = routeIn(side, path)?.scope;
    const theirs = routeIn(other, path);
    const isShared = theirs !== undefined && (theirs.scope === undefined || otherScopes.has(theirs.scope));
    return scope !== undefined && scopes.has(scope) && !isShared;
  });
}

/** Those of both sides, because removing a stricter route hands its paths to the route above it. */
function prefixesOf(...sides: Context[]): string[] {
  const routes = sides.flatMap((side) => side?.server.spec.routes ?? []);
  return [...new Set(routes.map(({ pathPrefix }) => pathPrefix.replace(/\/?$/, "/")))].sort();
}

function routeIn(context: Context, path: string): HttpRoute | undefined {
  const route = context && routeAt(context, path);
  return typeof route === "string" ? undefined : route;
}
