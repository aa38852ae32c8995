import { hash, randomUUID } from "node:crypto";
import { calculateJwkThumbprint, exportJWK, generateKeyPair, SignJWT } from "jose";
import { postForm } from "./calls.ts";
import { type Stack, secretOf } from "./stack.ts";

export const EXCHANGE = "urn:ietf:params:oauth:grant-type:token-exchange";
export const DEVICE_CODE = "urn:ietf:params:oauth:grant-type:device_code";
export const JWT_BEARER = "urn:ietf:params:oauth:grant-type:jwt-bearer";
export const ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
export const ACCESS_TOKEN = "urn:ietf:params:oauth:token-type:access_token";

/** A grant to a group, through the OAuthClients with these names. */
export const via = (clients: string[], group: string, ...scopes: string[]) => ({
  scopes,
  subjects: [{ kind: "Group", name: group }],
  via: clients.map((name) => ({ name })),
});

/** Such as `200`, or `400 invalid_scope: why`. */
export const outcomeOf = ({ status, json }) =>
  json?.error ? `${status} ${json.error}: ${json.error_description}` : String(status);

export async function exchange(
  stack: Stack,
  client: string,
  subject_token: string,
  form = {},
  headers?: Record<string, string>,
) {
  const credentials = { client_id: `${client}.support`, client_secret: secretOf(client) };
  const request = { grant_type: EXCHANGE, subject_token, subject_token_type: ACCESS_TOKEN, ...credentials, ...form };
  const answer = await postForm(`${stack.issuer}/token`, request, headers);
  return { ...answer, outcome: outcomeOf(answer), token: answer.json.access_token as string };
}

/** A new key pair, with functions that sign any JWT or DPoP proof. */
export async function newKey(alg = "ES256") {
  const pair = await generateKeyPair(alg, { extractable: true });
  const jwk = await exportJWK(pair.publicKey);
  const sign = (claims: object, header: object = {}) => {
    const iat = Math.floor(Date.now() / 1000);
    return new SignJWT({ iat, exp: iat + 60, jti: randomUUID(), ...claims })
      .setProtectedHeader({ alg, ...header })
      .sign(pair.privateKey);
  };
  const prove = (htu: string, token?: string, claims: object = {}, header: object = {}) =>
    sign(
      { htm: "POST", htu, ath: token && hash("sha256", token, "base64url"), exp: undefined, ...claims },
      { typ: "dpop+jwt", jwk, ...header },
    );
  return { pair, jwk, thumbprint: await calculateJwkThumbprint(jwk), sign, prove };
}
