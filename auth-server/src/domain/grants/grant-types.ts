import type { GrantType } from "../../platform/database/column-types.ts";

const URN = "urn:ietf:params:oauth:grant-type:";

/** Maps each grant type's name in an OAuthClient to its OAuth `grant_type`. */
export const GRANT_TYPES = {
  authorization_code: "authorization_code",
  refresh_token: "refresh_token",
  client_credentials: "client_credentials",
  device_code: `${URN}device_code`,
  token_exchange: `${URN}token-exchange`,
  jwt_bearer: `${URN}jwt-bearer`,
} satisfies Record<GrantType, string>;

export function grantTypeOf(oauthName: string): GrantType | undefined {
  return (Object.keys(GRANT_TYPES) as GrantType[]).find((type) => GRANT_TYPES[type] === oauthName);
}
