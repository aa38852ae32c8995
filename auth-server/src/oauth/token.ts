import type { TokenResponse } from "./access-tokens.ts";
import type { Authority } from "./authority.ts";
import type { ClientRequest } from "./client-request.ts";
import { OAuthError } from "./errors.ts";
import { redeemCode } from "./grant-types/authorization-code.ts";
import { grantToClient } from "./grant-types/client-credentials.ts";
import { refresh } from "./grant-types/refresh.ts";

const GRANTS = new Map([
  ["authorization_code", redeemCode],
  ["refresh_token", refresh],
  ["client_credentials", grantToClient],
]);

export const GRANT_TYPES = [...GRANTS.keys()];

export async function grantToken(authority: Authority, request: ClientRequest): Promise<TokenResponse> {
  const grantType = request.form.required("grant_type");
  const grant = GRANTS.get(grantType);
  if (!grant)
    throw new OAuthError("unsupported_grant_type", `The grant type must be one of ${GRANT_TYPES.join(", ")}.`);
  if (!request.client.grantTypes.includes(grantType))
    throw new OAuthError("unauthorized_client", `The client's grantTypes do not include ${grantType}.`);
  const response = await grant(authority, request);
  authority.metrics.tokensIssued.inc({ grant_type: grantType });
  return response;
}
