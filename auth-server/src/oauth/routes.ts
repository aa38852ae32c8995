import type { FastifyInstance } from "fastify";
import { ASSERTION_ALGORITHMS } from "../clients/assertions.ts";
import { AUTHENTICATION_METHODS, CONFIDENTIAL_METHODS } from "../clients/authentication.ts";
import { publicKeysOf } from "../keys/key-ring.ts";
import type { Authority } from "./authority.ts";
import { answerClient, type Endpoint } from "./client-request.ts";
import { introspectToken, revokeToken } from "./issued-tokens.ts";
import { GRANT_TYPES, grantToken } from "./token.ts";

export const TOKEN_ENDPOINT: Endpoint = { answer: grantToken, failures: "tokenFailures" };

const ENDPOINTS: Record<string, Endpoint> = {
  "/token": TOKEN_ENDPOINT,
  "/introspect": { answer: introspectToken, failures: "introspectFailures" },
  "/revoke": { answer: revokeToken, failures: "tokenFailures" },
};

/** RFC 8414. No scopes are listed: they belong to each server, and clients ask for all that they find here. */
function metadataOf({ issuer, settings }: Authority): object {
  return {
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    token_endpoint: `${issuer}/token`,
    ...(settings.SCOPEWARD_REGISTRATION && { registration_endpoint: `${issuer}/register` }),
    introspection_endpoint: `${issuer}/introspect`,
    revocation_endpoint: `${issuer}/revoke`,
    jwks_uri: `${issuer}/.well-known/jwks.json`,
    response_types_supported: ["code"],
    response_modes_supported: ["query"],
    code_challenge_methods_supported: ["S256"],
    grant_types_supported: GRANT_TYPES,
    token_endpoint_auth_methods_supported: AUTHENTICATION_METHODS,
    token_endpoint_auth_signing_alg_values_supported: ASSERTION_ALGORITHMS,
    introspection_endpoint_auth_methods_supported: CONFIDENTIAL_METHODS,
    introspection_endpoint_auth_signing_alg_values_supported: ASSERTION_ALGORITHMS,
    revocation_endpoint_auth_methods_supported: AUTHENTICATION_METHODS,
    revocation_endpoint_auth_signing_alg_values_supported: ASSERTION_ALGORITHMS,
    ...(settings.SCOPEWARD_CLIENT_DOCUMENTS && { client_id_metadata_document_supported: true }),
    ...(settings.SCOPEWARD_ADVERTISE_ISS && { authorization_response_iss_parameter_supported: true }),
  };
}

export function addOAuthRoutes(app: FastifyInstance, authority: Authority): void {
  app.get("/.well-known/oauth-authorization-server", async () => metadataOf(authority));
  app.get("/.well-known/jwks.json", async () => ({ keys: await publicKeysOf(authority.db) }));
  for (const [path, endpoint] of Object.entries(ENDPOINTS)) {
    app.post(path, async (request, reply) =>
      reply.send(await answerClient(authority, endpoint, request.headers.authorization, reply)),
    );
  }
}
