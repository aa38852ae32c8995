import * as oauth from "oauth4webapi";
import { valueAt } from "../../../output/json.ts";
import { ConnectError } from "../errors.ts";
import { causeOf, HTTP_WITH_TIMEOUT, isSafeUrl } from "../http.ts";
import type { Approval, AuthServer, State, Tokens } from "../state/format.ts";
import { dpopHandleOf } from "./dpop-key.ts";

const DEVICE_CODE = "urn:ietf:params:oauth:grant-type:device_code";
const REFRESH_AFTER = 0.75;

/** An OAuth error response, as opposed to the auth server being unavailable. */
class OAuthErrorResponse extends ConnectError {
  readonly code: string;

  constructor(code: string, description: unknown) {
    super("oauth_refused", `The auth server refused: ${code}${description ? `: ${description}` : ""}`);
    this.code = code;
  }
}

export function oauthErrorCodeOf(error: unknown): string | undefined {
  return error instanceof OAuthErrorResponse ? error.code : undefined;
}

export function isInvalidClient(error: unknown): boolean {
  return oauthErrorCodeOf(error) === "invalid_client" || oauthErrorCodeOf(error) === "unauthorized_client";
}

async function readResponse<T>(
  { issuer }: AuthServer,
  request: Promise<Response>,
  read: (response: Response) => Promise<T>,
): Promise<T> {
  try {
    const response = await request;
    if (response.ok) return await read(response);
    const json: unknown = await response.json().catch(() => undefined);
    const code = valueAt(json, "error");
    if (typeof code === "string" && response.status < 429)
      throw new OAuthErrorResponse(code, valueAt(json, "error_description"));
    throw new Error(`HTTP ${response.status}`);
  } catch (error) {
    if (error instanceof OAuthErrorResponse) throw error;
    const message = `The auth server ${issuer} is not available: ${causeOf(error)}.`;
    throw new ConnectError("auth_server_unavailable", message, { isRetryable: true });
  }
}

/** Dynamic client registration (DCR, RFC 7591). Resolves to the client id. */
export async function registerClient(server: AuthServer, name: string): Promise<string> {
  if (!server.registration_endpoint)
    throw new ConnectError(
      "oauth_refused",
      `${server.issuer} lets no client register. Name an OAuthClient with --client-id.`,
    );
  const metadata = {
    client_name: name,
    application_type: "native",
    grant_types: [DEVICE_CODE, "refresh_token"],
    token_endpoint_auth_method: "none",
  };
  const request = oauth.dynamicClientRegistrationRequest(server, metadata, HTTP_WITH_TIMEOUT);
  return (await readResponse(server, request, oauth.processDynamicClientRegistrationResponse)).client_id;
}

/** RFC 8628 §3.1. */
export async function requestApproval(state: State, scopes: string[]): Promise<Approval> {
  const { authServer: server, resource } = state;
  const client = { client_id: state.clientId };
  const thumbprint = await (await dpopHandleOf(state)).calculateThumbprint();
  const form = { resource, dpop_jkt: thumbprint, ...(scopes.length > 0 && { scope: scopes.join(" ") }) };
  const request = oauth.deviceAuthorizationRequest(server, client, oauth.None(), form, HTTP_WITH_TIMEOUT);
  const codes = await readResponse(server, request, (response) =>
    oauth.processDeviceAuthorizationResponse(server, client, response),
  );
  const link = codes.verification_uri_complete ?? codes.verification_uri;
  if (!isSafeUrl(link)) throw new ConnectError("bad_metadata", `The auth server's approval link is not https: ${link}`);
  const now = Date.now();
  const intervalMs = (codes.interval ?? 5) * 1000;
  return {
    deviceCode: codes.device_code,
    userCode: codes.user_code,
    link: new URL(link).href,
    startedAt: now,
    expiresAt: now + codes.expires_in * 1000,
    pollAt: now + intervalMs,
    intervalMs,
  };
}

export function redeemDeviceCode(state: State, { deviceCode }: Approval): Promise<Tokens> {
  return requestTokens(state, DEVICE_CODE, { device_code: deviceCode });
}

export async function refresh(state: State, refreshToken: string): Promise<Tokens> {
  const tokens = await requestTokens(state, "refresh_token", { refresh_token: refreshToken });
  return { ...tokens, refreshToken: tokens.refreshToken ?? refreshToken };
}

async function requestTokens(state: State, grantType: string, grant: Record<string, string>): Promise<Tokens> {
  const { authServer: server, resource } = state;
  const client = { client_id: state.clientId };
  const options = { ...HTTP_WITH_TIMEOUT, DPoP: await dpopHandleOf(state) };
  const form = { ...grant, resource };
  const sentAt = Date.now();
  const request = oauth.genericTokenEndpointRequest(server, client, oauth.None(), grantType, form, options);
  const issued = await readResponse(server, request, (response) =>
    oauth.processGenericTokenEndpointResponse(server, client, response),
  );
  if (issued.token_type !== "dpop")
    throw new ConnectError("oauth_refused", `${server.issuer} does not bind its tokens to a key with DPoP.`);
  // A token's expiry is rounded down to a second.
  const lifeMs = ((issued.expires_in ?? 300) - 1) * 1000;
  return {
    accessToken: issued.access_token,
    refreshToken: issued.refresh_token,
    refreshAt: sentAt + lifeMs * REFRESH_AFTER,
    expiresAt: sentAt + lifeMs,
  };
}

/** RFC 7009. */
export async function revoke({ authServer: server, clientId }: State, token: string): Promise<void> {
  const request = oauth.revocationRequest(server, { client_id: clientId }, oauth.None(), token, HTTP_WITH_TIMEOUT);
  await readResponse(server, request, oauth.processRevocationResponse);
}
