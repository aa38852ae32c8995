import { GRANT_TYPES, grantTypeOf } from "../domain/grants/grant-types.ts";
import type { GrantType } from "../platform/database/column-types.ts";
import { OAuthError } from "../platform/errors.ts";
import { recordIssuance, type TokenResponse } from "./access-tokens.ts";
import type { ClientRequest, TokenRequest } from "./client-request.ts";
import { type IdJagDependencies, redeemIdJag } from "./delegation/id-jag.ts";
import { exchangeToken, type TokenExchangeDependencies } from "./delegation/token-exchange.ts";
import { type DpopDependencies, verifyDpopProof } from "./dpop.ts";
import { type AuthorizationCodeDependencies, redeemAuthorizationCode } from "./grant-types/authorization-code.ts";
import {
  type ClientCredentialsGrantDependencies,
  issueClientCredentialsToken,
} from "./grant-types/client-credentials.ts";
import { redeemDeviceCode } from "./grant-types/device-code.ts";
import { type RefreshTokenDependencies, redeemRefreshToken } from "./grant-types/refresh-token.ts";

export type TokenEndpointDependencies = AuthorizationCodeDependencies &
  RefreshTokenDependencies &
  ClientCredentialsGrantDependencies &
  TokenExchangeDependencies &
  IdJagDependencies &
  DpopDependencies;

const GRANT_HANDLERS: Record<
  GrantType,
  (deps: TokenEndpointDependencies, request: TokenRequest) => Promise<TokenResponse>
> = {
  authorization_code: redeemAuthorizationCode,
  refresh_token: redeemRefreshToken,
  client_credentials: issueClientCredentialsToken,
  device_code: redeemDeviceCode,
  token_exchange: exchangeToken,
  jwt_bearer: redeemIdJag,
};

/**
 * These handlers write the audit event before they consume the code or refresh token, so that a 503 consumes nothing.
 */
const AUDITED_BY_HANDLER: GrantType[] = ["authorization_code", "device_code", "refresh_token"];

/** The token endpoint (RFC 6749 §3.2). The client has been authenticated already. */
export async function handleTokenRequest(
  deps: TokenEndpointDependencies,
  request: ClientRequest,
): Promise<TokenResponse> {
  const grantType = grantTypeOf(request.form.required("grant_type"));
  if (!grantType)
    throw new OAuthError(
      "unsupported_grant_type",
      `The grant type must be one of ${Object.values(GRANT_TYPES).join(", ")}.`,
    );
  if (!request.client.grantTypes.includes(grantType))
    throw new OAuthError("unauthorized_client", `The client's grantTypes do not include ${grantType}.`);
  const response = await GRANT_HANDLERS[grantType](deps, {
    ...request,
    thumbprint: await verifyDpopProof(deps, request),
  });
  if (!AUDITED_BY_HANDLER.includes(grantType)) await recordIssuance(deps, response, grantType, request.reply.request);
  return response;
}
