import type { StepUp } from "./evaluate.ts";
import type { Access } from "./policy.ts";
import { ServerUrl } from "./server-url.ts";

/** One of a server's other HTTP routes. One with no scope is public. */
export interface HttpRoute {
  readonly pathPrefix: string;
  readonly scope?: string;
}

/** Why a path has no route: none is listed for it, or a server could read it as a path that this route does not cover. */
export type ClosedPath = "not_found" | "ambiguous_path";

/** Why a route does not take a query. */
export type QueryRefusal = "route_read_only" | "token_in_query";

export type RouteEvaluation =
  | { readonly outcome: "allow" }
  | StepUp
  | { readonly outcome: "deny"; readonly reason: "no_effective_scope" | "route_not_granted" };

interface Entry {
  route: HttpRoute;
  literal: string[];
  normalized: string[];
}

const PRINTABLE_PATH = /^\/[!"$-~]*$/;
/** In a decoded segment: a separator, a control character, or an escape that a second decoding would read. */
const AMBIGUOUS = /[/\\\p{Cc}]|%([0-9a-f]{2}|u[0-9a-f]{4})/iu;
/** Some frameworks let this parameter replace the request's method. PHP reads `.method` as `_method`. */
const METHOD_OVERRIDE = /^[_. ]method$/i;

/** A server's `routes`. The sidecar and `scopeward explain` both find a path's route here. */
export class RouteTable {
  readonly #entries: Entry[];

  /** The CRD refuses the routes that are left out here, but the sidecar does not rely on that. */
  constructor(routes: readonly HttpRoute[], url: string, upstreamPath: string) {
    const usable = new ServerUrl(url).hasParams ? [] : routes.filter((one) => !overlapsMcp(one, url, upstreamPath));
    this.#entries = usable
      .map((route) => ({ route, literal: segmentsOf(route.pathPrefix), normalized: normalize(route.pathPrefix) }))
      .sort((a, b) => b.literal.length - a.literal.length);
  }

  /**
   * The route with the longest prefix of whole segments. The server gets the path as it was written, and servers
   * normalize paths in different ways. So the most lenient reading must need the same scope as the literal one.
   */
  match(path: string): HttpRoute | ClosedPath {
    const literal = segmentsOf(path);
    const found = this.#entries.find((entry) => startsWith(literal, entry.literal));
    if (!found) return "not_found";
    const normalized = normalize(path);
    if (!PRINTABLE_PATH.test(path) || normalized.includes("")) return "ambiguous_path";
    const mayReachAnother = this.#entries.some(
      (other) =>
        other.literal.length >= found.literal.length &&
        other.route.scope !== found.route.scope &&
        startsWith(normalized, other.normalized),
    );
    return mayReachAnother ? "ambiguous_path" : found.route;
  }
}

/** Some servers separate parameters with `;` as well as `&`, so this does too. */
export function checkRouteQuery(query: string): QueryRefusal | undefined {
  const names = [...new URLSearchParams(query.replaceAll(";", "&")).keys()];
  if (names.some((name) => METHOD_OVERRIDE.test(name))) return "route_read_only";
  return names.includes("access_token") ? "token_in_query" : undefined;
}

/** Decides a request with a verified token, for a route that needs `scope`. Rules are for tools, and do not apply. */
export function evaluateRoute({ effective, grantable }: Access, scope: string): RouteEvaluation {
  if (effective.size === 0) return { outcome: "deny", reason: "no_effective_scope" };
  if (effective.has(scope)) return { outcome: "allow" };
  return grantable.has(scope)
    ? { outcome: "step_up", reason: "insufficient_scope", needed: [scope] }
    : { outcome: "deny", reason: "route_not_granted" };
}

/** Paths below `upstream.path` count too, because many frameworks serve MCP on all of them. */
function overlapsMcp({ pathPrefix }: HttpRoute, url: string, upstreamPath: string): boolean {
  const prefix = normalize(pathPrefix);
  const endpoint = normalize(upstreamPath);
  return (
    startsWith(normalize(new URL(url).pathname), prefix) ||
    startsWith(endpoint, prefix) ||
    (endpoint.length > 0 && startsWith(prefix, endpoint))
  );
}

function segmentsOf(path: string): string[] {
  return path.replace(/\/$/, "").split("/").slice(1);
}

function normalize(path: string): string[] {
  return segmentsOf(path).map(normalizeSegment);
}

/**
 * A segment as the most lenient server reads it: decoded, in one case and Unicode form, and with no parameters and no
 * dots or spaces at its end. It is empty for a segment that could change the path's depth, such as `..` or `a%2Fb`.
 */
function normalizeSegment(segment: string): string {
  const decoded = decode(segment).normalize("NFKC");
  if (AMBIGUOUS.test(decoded)) return "";
  const [name = ""] = decoded.split(/[;?#]/, 1);
  let end = name.length;
  while (end > 0 && /[.\s]/.test(name.charAt(end - 1))) end--;
  return name.slice(0, end).trimStart().toUpperCase().toLowerCase();
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return "";
  }
}

function startsWith(segments: readonly string[], prefix: readonly string[]): boolean {
  return prefix.every((segment, at) => segment === segments[at]);
}
