import { messageOf } from "@scopeward/core";
import type { OutboundRequest, SsrfSafeClient } from "../../../platform/outbound/ssrf-safe-client.ts";
import { isOutage, shownUrl } from "./documents.ts";

/** What a remote server's `WWW-Authenticate: Bearer` says. */
export interface Challenge {
  resourceMetadataUrl?: string;
  scopes?: string[];
}

export interface RemoteServer {
  url: string;
  isSse: boolean;
}

/** Unlike `initialize`, this starts no session at a server that answers it without a token. */
const LIST_TOOLS: OutboundRequest = {
  method: "POST",
  headers: { accept: "application/json, text/event-stream", "content-type": "application/json" },
  body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/list" }),
};
const OPEN_STREAM: OutboundRequest = { headers: { accept: "text/event-stream" } };

/** A scheme, or a parameter whose value is quoted or bare. Some servers leave a URL unquoted. */
const ITEM = /([^\s,="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

/** Sends a request with no token. The challenge is empty if the server does not answer with one. */
export async function fetchChallenge(httpClient: SsrfSafeClient, { url, isSse }: RemoteServer): Promise<Challenge> {
  const { status, wwwAuthenticate } = await httpClient
    .send(url, { ...(isSse ? OPEN_STREAM : LIST_TOOLS), ignoresBody: true })
    .catch((error) => Promise.reject(new Error(`${shownUrl(url)} cannot be reached: ${messageOf(error)}`)));
  if (isOutage(status)) throw new Error(`${shownUrl(url)} answered ${status}`);
  return status === 401 || status === 403 ? parseChallenge(wwwAuthenticate) : {};
}

/** RFC 9110 §11.6.1. The header may hold several challenges, and a quoted value may look like a parameter. */
export function parseChallenge(header: string): Challenge {
  const parameters = new Map<string, string>();
  let isBearer = false;
  for (const [, name = "", quoted, bare] of header.matchAll(ITEM)) {
    const value = quoted?.replace(/\\(.)/g, "$1") ?? bare;
    if (value === undefined) isBearer = name.toLowerCase() === "bearer";
    else if (isBearer && value) parameters.set(name.toLowerCase(), value);
  }
  return {
    resourceMetadataUrl: parameters.get("resource_metadata"),
    scopes: parameters.get("scope")?.match(/\S+/g) ?? undefined,
  };
}
