interface Handler {
  name: string;
  length: number;
}

export interface Route {
  path: unknown;
  methods: Record<string, boolean>;
  /** A layer with no method takes all of them. */
  stack: { method?: string; handle: Handler }[];
}

export interface Router {
  strict?: boolean;
  stack: { handle: Handler; route?: Route }[];
}

/** Every middleware that `requireAuth` has made. */
export const authMiddleware = new WeakSet<object>();
/** Handlers that are known not to guard the MCP endpoint. */
export const nonGuards = new WeakSet<object>();
/** Routers in which `requireAuth` is mounted at or above the MCP endpoint. */
const guardedRouters = new WeakSet<Router>();

/** The middleware of Express itself, its body parsers, and `cors`. */
const NON_GUARD_NAME = /^(query|expressInit|(json|raw|text|urlencoded)Parser|corsMiddleware)$/;
const LITERAL_PATH = /^[\w./-]*$/;

/**
 * Routes that come before the middleware are open. That suits a health check, but never the MCP endpoint. Call this
 * when the middleware has just become the router's last layer. `endpoint` has no final slash.
 */
export function checkRouteOrder(router: Router, mountPath: unknown, endpoint: string): void {
  const paths = stringsIn(mountPath);
  if (paths.some((path) => `${endpoint}/`.startsWith(path.replace(/\/?$/, "/")))) {
    if (!guardedRouters.has(router)) reportEarlierRoute(router, endpoint);
    guardedRouters.add(router);
    return;
  }
  const mount = router.stack.at(-1);
  if (mount && typeof mountPath === "string" && LITERAL_PATH.test(mountPath)) nonGuards.add(mount.handle);
}

/** A function that wraps the middleware cannot be told from any other, so where there could be one this only warns. */
function reportEarlierRoute({ stack, strict }: Router, endpoint: string): void {
  const shown = endpoint || "/";
  const isEndpoint = (path: string): boolean => (strict ? path === shown : path.replace(/\/$/, "") === endpoint);
  const handlers = stack.map(({ handle, route }) => (route ? postHandlersOf(route) : [handle]));
  const at = stack.findIndex(({ route }, index) => handlers[index]?.length && stringsIn(route?.path).some(isEndpoint));
  const own = handlers[at];
  if (!own || own.some((handler) => authMiddleware.has(handler))) return;

  const earlier = [...handlers.slice(0, at).flat(), ...own.slice(0, -1)];
  const takesNext = (own.at(-1)?.length ?? 0) > 2;
  if (!takesNext && !earlier.some(couldGuard))
    throw new Error(`Scopeward's requireAuth must come before the route ${shown}, which would otherwise be open.`);
  process.emitWarning(
    `Scopeward's requireAuth comes after the route ${shown}, which may be open. Check it with scopeward doctor.`,
  );
}

function postHandlersOf({ stack }: Route): Handler[] {
  return stack.filter(({ method = "post" }) => method === "post").map(({ handle }) => handle);
}

/** A guard needs `next`, which is the third parameter. A function with a rest parameter has the length 0. */
function couldGuard(handler: Handler): boolean {
  return [0, 3].includes(handler.length) && !nonGuards.has(handler) && !NON_GUARD_NAME.test(handler.name);
}

function stringsIn(paths: unknown): string[] {
  return [paths].flat(Number.POSITIVE_INFINITY).filter((path) => typeof path === "string");
}
