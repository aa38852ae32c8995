import type { IncomingHttpHeaders } from "node:http";
import type { ServerDocument } from "@scopeward/core";
import type { Message } from "../mcp/request/call.ts";
import { Refusal } from "../platform/refusal.ts";
import { remoteResponseHeadersOf } from "../upstream/remote/headers.ts";

/** Whether a response asks for a credential, or for another one. */
export function isChallenge({ upstream }: ServerDocument, status: number, headers: IncomingHttpHeaders): boolean {
  return status === 401 || (status === 403 && upstream.kind === "remote" && "www-authenticate" in headers);
}

/**
 * Returns the headers that may be used for the caller's response. It throws a Refusal for a status that a client would
 * take as Scopeward's own.
 */
export function screenResponse(
  { upstream, connector }: ServerDocument,
  messages: readonly Message[],
  status: number,
  headers: IncomingHttpHeaders,
  relinkUrl?: string,
): IncomingHttpHeaders {
  const configured = "headers" in upstream ? upstream.headers : undefined;
  if (status === 401 && (configured || upstream.kind === "remote")) {
    const advice = configured ? "Its owner must check upstream.headers" : "It needs upstream.headers or a connector";
    throw new Refusal("upstream_credential_rejected", { message: `The MCP server answered 401. ${advice}.` });
  }
  // Some servers echo the request's headers, and these hold credentials.
  if (connector) delete headers[connector.header];
  if (configured) for (const header of configured) if ("secret" in header) delete headers[header.name];
  if (upstream.kind !== "remote") return headers;
  if (status === 403) throw forbidden(headers, relinkUrl);
  if (status === 407) {
    const message = "The remote server answered 407, as a proxy would. Check upstream.url.";
    throw new Refusal("upstream_misconfigured", { message });
  }
  // `planResponse` answers a redirect of server/discover, so that the client falls back to initialize.
  if (status >= 300 && status < 400 && messages[0]?.name !== "server/discover")
    throw redirected(upstream.url, status, headers);
  return remoteResponseHeadersOf(headers);
}

function forbidden({ "www-authenticate": challenge }: IncomingHttpHeaders, url: string | undefined): Refusal {
  const lacksScope = String(challenge).includes("insufficient_scope");
  const message = `The remote server answered 403${lacksScope ? ": the credential that it was sent lacks a scope there" : ""}.`;
  if (!url) return new Refusal("upstream_forbidden", { message });
  const advice = `If your account there should have access, link it again at ${url}`;
  return new Refusal("upstream_forbidden", { message: `${message} ${advice}`, data: { url } });
}

/** The location is only logged, and without its query, which may repeat a credential. */
function redirected(url: string, status: number, { location }: IncomingHttpHeaders): Refusal {
  const target = location === undefined ? null : URL.parse(String(location), url);
  return new Refusal("upstream_misconfigured", {
    message: `The remote server redirected the request with ${status}, which is not followed. Set upstream.url to the URL that it serves.`,
    cause: target ? `it redirects to ${(target.origin + target.pathname).slice(0, 200)}` : undefined,
  });
}
