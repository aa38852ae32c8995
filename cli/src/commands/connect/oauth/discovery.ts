import { audienceOf } from "@scopeward/core";
import * as oauth from "oauth4webapi";
import * as z from "zod";
import { ConnectError } from "../errors.ts";
import { causeOf, HTTP_WITH_TIMEOUT, isSafeUrl, SAFE_URL_RULE } from "../http.ts";
import { type AuthServer, stateFormat } from "../state/format.ts";

const resourceMetadata = z.object({
  resource: z.string(),
  authorization_servers: z.tuple([z.string()], z.string()),
  scopes_supported: z.array(z.string()).optional(),
});

/** RFC 9728. */
export async function findIssuer(resource: string, scopes: string[] = []): Promise<string> {
  const json = await metadataOf(resource, oauth.resourceDiscoveryRequest(new URL(resource), HTTP_WITH_TIMEOUT));
  const { data } = resourceMetadata.safeParse(json);
  if (!data) throw badMetadata(`The metadata of ${resource} names no auth server.`);
  if (audienceOf(data.resource) !== resource)
    throw badMetadata(`The metadata of ${resource} is for another server, ${data.resource}.`);
  // The auth server ignores a scope that it does not know, so a misspelt one would ask for all.
  const { scopes_supported: known = scopes } = data;
  const unknown = scopes.find((scope) => !known.includes(scope));
  if (unknown)
    throw new ConnectError("unknown_scope", `${resource} has no scope ${unknown}. It has: ${known.join(" ")}`);
  const [issuer] = data.authorization_servers;
  if (!isSafeUrl(issuer)) throw badMetadata(`The auth server ${issuer} ${SAFE_URL_RULE}.`);
  return issuer;
}

/** RFC 8414. */
export async function findAuthServer(issuer: string): Promise<AuthServer> {
  const url = new URL(issuer);
  const json = await metadataOf(issuer, oauth.discoveryRequest(url, { ...HTTP_WITH_TIMEOUT, algorithm: "oauth2" }));
  const { data } = stateFormat.shape.authServer.safeParse(json);
  if (!data) throw badMetadata(`The auth server ${issuer} does not offer the device flow.`);
  if (data.issuer !== issuer) throw badMetadata(`The metadata of ${issuer} is for another issuer, ${data.issuer}.`);
  const foreign = Object.values(data).find((endpoint) => URL.parse(endpoint)?.origin !== url.origin);
  if (foreign !== undefined)
    throw badMetadata(`The metadata of ${issuer} has an endpoint on another origin, ${foreign}.`);
  return data;
}

async function metadataOf(owner: string, request: Promise<Response>): Promise<unknown> {
  const response = await request.catch((error) => {
    throw new ConnectError("unreachable", `${owner} did not answer: ${causeOf(error)}.`, { isRetryable: true });
  });
  const { status } = response;
  const json: unknown = await response.json().catch(() => undefined);
  if (status >= 500)
    throw new ConnectError("unreachable", `${owner} is not ready: HTTP ${status}.`, { isRetryable: true });
  if (status !== 200) throw badMetadata(`${owner} has no OAuth metadata: ${response.url} answered ${status}.`);
  return json;
}

function badMetadata(message: string): ConnectError {
  return new ConnectError("bad_metadata", message);
}
