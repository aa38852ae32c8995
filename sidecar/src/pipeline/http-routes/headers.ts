import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import { isLoopbackHost, type LocalUpstream } from "@scopeward/core";
import { Refusal } from "../../platform/refusal.ts";
import { withConfiguredHeaders } from "../../upstream/configured-headers.ts";
import type { RoutePermit } from "./authorize.ts";

/** An allowlist, because many other headers can replace a request's method, path or identity in some framework. */
const FOR_THE_SERVER = [
  "accept",
  "accept-encoding",
  "accept-language",
  "cache-control",
  "if-match",
  "if-modified-since",
  "if-none-match",
  "if-range",
  "if-unmodified-since",
  "range",
  "traceparent",
  "tracestate",
  "user-agent",
  "x-request-id",
];

/** An allowlist, because other headers can hold the server's address in the pod, a cookie, or an echoed credential. */
const FOR_THE_CALLER = [
  "accept-ranges",
  "cache-control",
  "content-digest",
  "content-disposition",
  "content-encoding",
  "content-language",
  "content-length",
  "content-range",
  "content-security-policy",
  "content-type",
  "cross-origin-embedder-policy",
  "cross-origin-opener-policy",
  "cross-origin-resource-policy",
  "etag",
  "expires",
  "last-modified",
  "permissions-policy",
  "referrer-policy",
  "repr-digest",
  "retry-after",
  "x-content-type-options",
  "x-frame-options",
];

const ANY_ADDRESS = ["0.0.0.0", "[::]"];

/** Returns names and values, alternating. `upstream.headers` may hold a credential, so a public route gets none. */
export function routeRequestHeadersOf(headers: IncomingHttpHeaders, { server, auth }: RoutePermit): readonly string[] {
  const kept = FOR_THE_SERVER.flatMap((name) => (headers[name] === undefined ? [] : [name, String(headers[name])]));
  return auth ? withConfiguredHeaders(server, [...kept, ...auth.identityHeaders]) : kept;
}

export function routeResponseHeadersOf(
  headers: IncomingHttpHeaders,
  permit: RoutePermit,
  upstream: LocalUpstream,
): OutgoingHttpHeaders {
  const sent: OutgoingHttpHeaders = { vary: [headers.vary ?? [], "Origin"].flat().join(", ") };
  for (const name of FOR_THE_CALLER) if (headers[name] !== undefined) sent[name] = headers[name];
  if (headers.location !== undefined) sent.location = publicLocationOf(String(headers.location), permit, upstream);
  // A cache must ask again for each use, or it would serve those who have no token or have lost the scope.
  if (permit.auth)
    sent["cache-control"] = /no-store/i.test(String(headers["cache-control"])) ? "no-store" : "private, no-cache";
  else if (headers["access-control-allow-origin"] === "*") sent["access-control-allow-origin"] = "*";
  return sent;
}

/** The sidecar follows no redirect. The caller does, so the new path is checked like any other. */
function publicLocationOf(location: string, { server, path }: RoutePermit, { host, port }: LocalUpstream): string {
  const base = new URL(`http://${host}${path}`);
  const target = URL.parse(location, base.href);
  if (!target) throw new Refusal("upstream_misconfigured", { cause: "its Location is not a URL" });
  const isInPod = isLoopbackHost(target.hostname) || ANY_ADDRESS.includes(target.hostname);
  const isOwn = target.host === base.host || (isInPod && target.port === String(port));
  if (isOwn) return server.url.origin + target.pathname + target.search + target.hash;
  if (isInPod && target.origin !== server.url.origin)
    throw new Refusal("upstream_misconfigured", { cause: "it redirects to another port on loopback" });
  return target.href;
}
