/** A request, as each framework's adapter describes it. */
export interface GuardRequest {
  /** The framework's own object, which identifies the request. */
  source: object;
  method: string;
  /** The request target before any mount path was removed: a path and query, or a whole URL. */
  target: string;
  header: (name: "authorization" | "dpop" | "access-control-request-headers") => string | undefined;
  /** True if the middleware is mounted where it gets a GET of the resource, but maybe not of the well-known paths. */
  isMountedOnPath: boolean;
}

/** A response that the middleware sends itself. The request then reaches no handler. */
export interface Answer {
  status: 200 | 204 | 400 | 401 | 403 | 503;
  headers: Record<string, string>;
  body?: string;
}

export interface Target {
  /** With no trailing slash, so the root is the empty string. */
  path: string;
  query: URLSearchParams;
}

export function parseTarget(target: string): Target {
  const [, path = "", query] = /^(?:https?:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i.exec(target) ?? [];
  return { path: path.replace(/\/$/, ""), query: new URLSearchParams(query) };
}
