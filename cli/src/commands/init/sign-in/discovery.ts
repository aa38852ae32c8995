import { audienceOf, RESOURCE_METADATA_PREFIX } from "@scopeward/core";
import * as oauth from "oauth4webapi";
import { CommandFailed } from "../../../output/exit.ts";
import { isObject, type Json } from "../../../output/json.ts";
import { printable } from "../../../output/terminal.ts";
import { HTTP, isSafeUrl } from "../../connect/http.ts";

const REQUEST_MS = 10_000;
const ENDPOINTS = ["authorization_endpoint", "token_endpoint", "registration_endpoint", "revocation_endpoint"] as const;

/** Where a person signs in for a remote server, and what to ask for. */
export interface Provider {
  server: oauth.AuthorizationServer;
  resource: string;
  scope: string | undefined;
}

export function signInFailed(cause: string): CommandFailed {
  return new CommandFailed(printable(`The server needs a sign-in, which failed: ${cause}.`));
}

/** Discovery as the MCP specification describes it. Returns undefined if the server has no OAuth metadata. */
export async function findProvider(url: URL, challenge: string): Promise<Provider | undefined> {
  const named = parameterOf(challenge, "resource_metadata");
  const root = url.origin + RESOURCE_METADATA_PREFIX;
  const metadata = await firstJsonAt(named ? [safe(named, url)] : [root + url.pathname.replace(/\/$/, ""), root]);
  if (!metadata && named) throw signInFailed(`its metadata at ${named} cannot be read`);
  if (!metadata) return undefined;

  const { resource, authorization_servers: issuers, scopes_supported: scopes } = metadata;
  // Otherwise the server could get a token that is meant for another (RFC 9728 §3.3).
  const audience = audienceOf(String(resource).replace(/\?.*/s, ""));
  if (!audience || !`${url.origin}${url.pathname}/`.startsWith(`${audience}/`))
    throw signInFailed(`its metadata is for another server, ${resource}`);
  if (!Array.isArray(issuers) || issuers.length === 0) throw signInFailed("its metadata names no authorization server");
  const scope = parameterOf(challenge, "scope") ?? (Array.isArray(scopes) ? scopes.join(" ") : undefined);
  return { server: await findAuthorizationServer(safe(issuers[0], url), url), resource: String(resource), scope };
}

async function findAuthorizationServer(issuer: string, url: URL): Promise<oauth.AuthorizationServer> {
  const { origin, pathname } = new URL(issuer);
  const path = pathname.replace(/\/$/, "");
  const metadata = await firstJsonAt([
    `${origin}/.well-known/oauth-authorization-server${path}`,
    `${origin}/.well-known/openid-configuration${path}`,
    `${origin}${path}/.well-known/openid-configuration`,
  ]);
  if (!metadata) throw signInFailed(`the authorization server ${issuer} has no metadata`);
  if (audienceOf(String(metadata.issuer)) !== audienceOf(issuer))
    throw signInFailed(`the metadata of ${issuer} is for another issuer, ${metadata.issuer}`);
  if (!metadata.authorization_endpoint || ![metadata.code_challenge_methods_supported].flat().includes("S256"))
    throw signInFailed(`${issuer} does not offer the authorization code flow with PKCE (S256)`);
  for (const name of ENDPOINTS) if (metadata[name]) safe(metadata[name], url);
  return metadata as oauth.AuthorizationServer;
}

/** A server on https may not send this command to plain HTTP, such as a service on the user's own machine. */
function safe(named: unknown, server: URL): string {
  const text = String(named);
  if (URL.parse(text)?.protocol === "https:" || (isSafeUrl(text) && server.protocol === "http:")) return text;
  throw signInFailed(`it names ${text}, which is not an https URL`);
}

function parameterOf(challenge: string, name: string): string | undefined {
  const [, quoted, bare] = new RegExp(`(?:^|[ ,])${name}=(?:"([^"]*)"|([^ ,]+))`, "i").exec(challenge) ?? [];
  return quoted ?? bare;
}

async function firstJsonAt(urls: string[]): Promise<Json | undefined> {
  for (const url of new Set(urls)) {
    const init = {
      headers: { accept: "application/json" },
      redirect: "manual",
      signal: AbortSignal.timeout(REQUEST_MS),
    };
    const response = await HTTP[oauth.customFetch](url, init).catch(() => undefined);
    const json: unknown = await response?.json().catch(() => undefined);
    if (response?.status === 200 && isObject(json)) return json;
  }
  return undefined;
}
