import * as oauth from "oauth4webapi";
import { valueAt } from "../../../output/json.ts";
import { Failure } from "../failure.ts";
import { BRIEF_HTTP, causeOf, isSafeUrl } from "../http.ts";
import type { Approval, AuthServer, State, Tokens } from "../state/format.ts";
import { proverOf } from "./key.ts";

const DEVICE_CODE = "urn:ietf:params:oauth:grant-type:device_code";
const REFRESH_AFTER = 0.75;

/** The auth server's own no, as against its being out of order. */
class Refused extends Failure {
  readonly code: string;

  constructor(code: string, description: unknown) {
    super("oauth_refused", `The auth server refused: ${code}${description ? `: ${description}` : ""}`);
    this.code = code;
  }
}

export function refusalOf(error: unknown): string | undefined {
  return error instanceof Refused ? error.code : undefined;
}

export function isClientGone(error: unknown): boolean {
  return refusalOf(error) === "invalid_client" || refusalOf(error) === "unauthorized_client";
}

async function ask<T>(
  { issuer }: AuthServer,
  request: Promise<Response>,
  read: (response: Response) => Promise<T>,
): Promise<T> {
  try {
    const response = await request;
    if (response.ok) return await read(response);
    const json: unknown = await response.json().catch(() => undefined);
    const code = valueAt(json, "error");
    if (typeof code === "string" && response.status < 429) throw new Refused(code, valueAt(json, "error_description"));
    throw new Error(`HTTP ${response.status}`);
  } catch (error) {
    if (error instanceof Refused) throw error;
    const message = `The auth server ${issuer} is not available: ${causeOf(error)}.`;
    throw new Failure("auth_server_unavailable", message, { isPassing: true });
  }
}

/** RFC 7591. Resolves to the client id. */
export async function register(server: AuthServer, name: string): Promise<string> {
  if (!server.registration_endpoint)
    throw new Failure(
      "oauth_refused",
      `${server.issuer} lets no client register. Name an OAuthClient with --client-id.`,
    );
  const metadata = {
    client_name: name,
    application_type: "native",
    grant_types: [DEVICE_CODE, "refresh_token"],
    token_endpoint_auth_method: "none",
  };
  const request = oauth.dynamicClientRegistrationRequest(server, metadata, BRIEF_HTTP);
  return (await ask(server, request, oauth.processDynamicClientRegistrationResponse)).client_id;
}

/** RFC 8628 §3.1. */
export async function requestApproval(state: State, scopes: string[]): Promise<Approval> {
  const { authServer: server, resource } = state;
  const client = { client_id: state.clientId };
  const thumbprint = await (await proverOf(state)).calculateThumbprint();
  const form = { resource, dpop_jkt: thumbprint, ...(scopes.length > 0 && { scope: scopes.join(" ") }) };
  const request = oauth.deviceAuthorizationRequest(server, client, oauth.None(), form, BRIEF_HTTP);
  const codes = await ask(server, request, (answer) =>
    oauth.processDeviceAuthorizationResponse(server, client, answer),
  );
  const link = codes.verification_uri_complete ?? codes.verification_uri;
  if (!isSafeUrl(link)) throw new Failure("bad_metadata", `The auth server's approval link is not https: ${link}`);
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

export function redeem(state: State, { deviceCode }: Approval): Promise<Tokens> {
  return requestTokens(state, DEVICE_CODE, { device_code: deviceCode });
}

export async function refresh(state: State, refreshToken: string): Promise<Tokens> {
  const tokens = await requestTokens(state, "refresh_token", { refresh_token: refreshToken });
  return { ...tokens, refreshToken: tokens.refreshToken ?? refreshToken };
}

async function requestTokens(state: State, grantType: string, grant: Record<string, string>): Promise<Tokens> {
  const { authServer: server, resource } = state;
  const client = { client_id: state.clientId };
  const options = { ...BRIEF_HTTP, DPoP: await proverOf(state) };
  const form = { ...grant, resource };
  const sentAt = Date.now();
  const request = oauth.genericTokenEndpointRequest(server, client, oauth.None(), grantType, form, options);
  const issued = await ask(server, request, (answer) =>
    oauth.processGenericTokenEndpointResponse(server, client, answer),
  );
  if (issued.token_type !== "dpop")
    throw new Failure("oauth_refused", `${server.issuer} does not bind its tokens to a key with DPoP.`);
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
  const request = oauth.revocationRequest(server, { client_id: clientId }, oauth.None(), token, BRIEF_HTTP);
  await ask(server, request, oauth.processRevocationResponse);
}
