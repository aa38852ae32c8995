import { isLoopbackHost, messageOf } from "@scopeward/core";
import { allowInsecureRequests, customFetch } from "oauth4webapi";
import { Agent, buildConnector, fetch, type RequestInit } from "undici";

export const SAFE_URL_RULE = "must be https, unless it is on loopback or a cluster's .svc host";

export function isSafeUrl(text: string): boolean {
  const url = URL.parse(text);
  if (url?.protocol !== "http:") return url?.protocol === "https:";
  return isLoopbackHost(url.hostname) || /\.svc(\.cluster\.local)?\.?$/.test(url.hostname);
}

class NotConnected extends Error {}

/** Whether the connection failed. Only then is it certain that no byte of the request was sent. */
export function neverConnected(error: unknown): boolean {
  return error instanceof Error && error.cause instanceof NotConnected;
}

export function causeOf(error: unknown): string {
  return messageOf(error).replace(/^fetch failed: /, "");
}

const connector = buildConnector({ allowH2: false });

const dispatcher = new Agent({
  connect: (options, done) =>
    connector(options, (error, socket) =>
      error ? done(new NotConnected(messageOf(error)), null) : done(null, socket),
    ),
  // No timeouts: a tool may run, and a stream be silent, for as long as the client waits.
  headersTimeout: 0,
  bodyTimeout: 0,
});

/** Options for oauth4webapi, which follows no redirects. `isSafeUrl` replaces its own ban on plain http. */
export const HTTP = {
  [allowInsecureRequests]: true,
  [customFetch]: (url: string, init: object): Promise<Response> =>
    fetch(url, { ...(init as RequestInit), dispatcher }) as Promise<unknown> as Promise<Response>,
};

export const HTTP_WITH_TIMEOUT = { ...HTTP, signal: (): AbortSignal => AbortSignal.timeout(10_000) };
