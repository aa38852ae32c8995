import { isLoopbackHost } from "@scopeward/core";
import { redirectUri } from "@scopeward/crds";

const LOOPBACK = /^http:\/\/(localhost|127\.0\.0\.1|\[::1\])(?::\d{1,5})?([/?].*)?$/;

export function isValidRedirectUri(uri: unknown): uri is string {
  return redirectUri.safeParse(uri).success && URL.canParse(String(uri));
}

/**
 * Ignores the port of a loopback URI, because native apps use any free port (RFC 8252 §7.3). Everything else must match
 * exactly.
 */
export function isRegisteredRedirectUri(uri: string, registered: readonly string[]): boolean {
  const portless = (text: string): string => text.replace(LOOPBACK, (_, host, rest) => `http://${host}${rest ?? "/"}`);
  return isValidRedirectUri(uri) && registered.some((known) => portless(known) === portless(uri));
}

export interface Destination {
  /** With `loopback` and `app`, any program on the person's machine could receive the redirect. */
  kind: "web" | "loopback" | "app";
  /** The host, or an app's scheme with its colon. */
  host: string;
}

export function destinationOf(uri: string): Destination {
  const { protocol, hostname } = new URL(uri);
  if (!/^https?:$/.test(protocol)) return { kind: "app", host: protocol };
  return { kind: isLoopbackHost(hostname) || hostname.endsWith(".localhost") ? "loopback" : "web", host: hostname };
}

/** The URI's name in a host allowlist. `localhost` matches every loopback address. */
export function allowlistNameOf(uri: string): string {
  const { kind, host } = destinationOf(uri);
  return kind === "loopback" ? "localhost" : host;
}
