import { isLoopbackHost } from "@scopeward/core";
import { redirectUri } from "@scopeward/crds";

const LOOPBACK = /^http:\/\/(localhost|127\.0\.0\.1|\[::1\])(?::\d{1,5})?([/?].*)?$/;

export function isValidRedirectUri(uri: unknown): uri is string {
  return redirectUri.safeParse(uri).success && URL.canParse(String(uri));
}

/** Apps on a person's machine take whatever port is free (RFC 8252 §7.3). All else must match byte for byte. */
export function isRegisteredRedirectUri(uri: string, registered: readonly string[]): boolean {
  const portless = (text: string): string => text.replace(LOOPBACK, (_, host, rest) => `http://${host}${rest ?? "/"}`);
  return isValidRedirectUri(uri) && registered.some((known) => portless(known) === portless(uri));
}

export interface Destination {
  /** On `loopback` and `app`, any program on the person's machine could be the one that answers. */
  kind: "web" | "loopback" | "app";
  /** The host, or an app's scheme with its colon. */
  host: string;
}

export function destinationOf(uri: string): Destination {
  const { protocol, hostname } = new URL(uri);
  if (!/^https?:$/.test(protocol)) return { kind: "app", host: protocol };
  return { kind: isLoopbackHost(hostname) || hostname.endsWith(".localhost") ? "loopback" : "web", host: hostname };
}

/** How a list of hosts names it: `localhost` stands for every spelling of loopback. */
export function allowlistNameOf(uri: string): string {
  const { kind, host } = destinationOf(uri);
  return kind === "loopback" ? "localhost" : host;
}
