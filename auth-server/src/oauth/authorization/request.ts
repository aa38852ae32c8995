import type { Client } from "../../domain/clients/client.ts";
import type { Resources } from "../../domain/tokens/resources.ts";
import { expandRequested } from "../../domain/tokens/scopes.ts";
import type { AuthorizationRequest, RedirectTarget } from "../../platform/database/column-types.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { Form } from "../../platform/form.ts";
import { scopesIn } from "../scopes.ts";

const MAX_STATE_BYTES = 4096;
/** If a request names no server, at most this many of its scopes are kept, to find the server by later. */
const MAX_UNCHECKED_SCOPES = 32;

/** Unknown parameters are ignored. */
export async function parseAuthorizationRequest(
  resources: Resources,
  client: Client,
  target: RedirectTarget,
  query: Form,
): Promise<Omit<AuthorizationRequest, "countedAs">> {
  if (query.required("response_type") !== "code")
    throw new OAuthError("unsupported_response_type", "The response_type must be code.");
  if (!client.grantTypes.includes("authorization_code"))
    throw new OAuthError("unauthorized_client", "The client's grantTypes do not include authorization_code.");
  if (Buffer.byteLength(JSON.stringify(query.optional("state") ?? "")) - 2 > MAX_STATE_BYTES)
    throw new OAuthError("invalid_request", `The state is longer than the limit of ${MAX_STATE_BYTES} bytes.`);
  const codeChallenge = query.optional("code_challenge") ?? "";
  if (query.optional("code_challenge_method") !== "S256" || !/^[\w-]{43}$/.test(codeChallenge))
    throw new OAuthError(
      "invalid_request",
      "PKCE is required: send a code_challenge, with the code_challenge_method S256.",
    );

  const mustAsk = query.optional("prompt")?.split(" ").includes("consent") ?? false;
  return { ...(await parseRequestedAccess(resources, client, target, query)), codeChallenge, mustAsk };
}

/** Parses what the authorization code flow and the device flow share: the resource, the scopes and the DPoP key. */
export async function parseRequestedAccess(
  resources: Resources,
  client: Client,
  target: RedirectTarget,
  query: Form,
): Promise<Omit<AuthorizationRequest, "countedAs" | "codeChallenge" | "mustAsk">> {
  const thumbprint = query.optional("dpop_jkt");
  if (thumbprint !== undefined && !/^[\w-]{43}$/.test(thumbprint))
    throw new OAuthError("invalid_request", "The dpop_jkt must be a key's SHA-256 thumbprint.");
  const resourceUrls = query.all("resource");
  const resource = resourceUrls.length > 0 ? await resources.resolve(resourceUrls) : undefined;
  const requested = scopesIn(query);
  const scopes = resource
    ? [...expandRequested(resource.policy, requested)]
    : requested.filter((scope) => /^[!-~]{1,128}$/.test(scope)).slice(0, MAX_UNCHECKED_SCOPES);
  return {
    ...target,
    clientId: client.clientId,
    clientUid: client.uid,
    thumbprint,
    audience: resource?.audience,
    scopes,
    summary: {
      client: client.name,
      isVerified: client.isTrusted,
      server: resource?.displayName,
      scopes: resource ? scopes : [],
      redirectUri: target.redirectUri,
    },
  };
}
