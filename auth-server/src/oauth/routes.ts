import { DPOP_ALGORITHMS } from "@scopeward/core";
import type { FastifyInstance } from "fastify";
import { ASSERTION_ALGORITHMS } from "../domain/clients/assertions.ts";
import { AUTHENTICATION_METHODS, CONFIDENTIAL_METHODS } from "../domain/clients/credentials.ts";
import { GRANT_TYPES } from "../domain/grants/grant-types.ts";
import { OAuthError } from "../platform/errors.ts";
import type { ReplayCache } from "../platform/redis/replay-cache.ts";
import { authorizeDevice, type DeviceAuthorizationDependencies } from "./authorization/device-authorization.ts";
import { type ClientEndpoint, type ClientRequestDependencies, handleClientRequest } from "./client-request.ts";
import { ID_JAG_PROFILE, idJagProviders } from "./delegation/id-jag.ts";
import { type IntrospectionDependencies, introspectToken } from "./introspection-endpoint.ts";
import { type RevocationDependencies, revokeToken } from "./revocation-endpoint.ts";
import { handleTokenRequest, type TokenEndpointDependencies } from "./token-endpoint.ts";

type Dependencies = ClientRequestDependencies &
  TokenEndpointDependencies &
  DeviceAuthorizationDependencies &
  IntrospectionDependencies &
  RevocationDependencies;

export const TOKEN_ENDPOINT: ClientEndpoint<TokenEndpointDependencies> = {
  handle: handleTokenRequest,
  failureLimit: "tokenFailures",
  mayFetchMetadata: (form) => form.optional("grant_type") === GRANT_TYPES.jwt_bearer,
};

const ENDPOINTS: Record<string, ClientEndpoint<Dependencies>> = {
  "/token": TOKEN_ENDPOINT,
  "/device_authorization": { handle: authorizeDevice, failureLimit: "tokenFailures", mayFetchMetadata: () => true },
  "/introspect": { handle: introspectToken, failureLimit: "introspectFailures" },
  "/revoke": { handle: revokeToken, failureLimit: "tokenFailures" },
};

/** RFC 8414. It omits `scopes_supported`: scopes belong to each server, and clients request every scope listed here. */
function authorizationServerMetadata(deps: Dependencies): object {
  const { issuer, settings } = deps;
  const acceptsIdJag = idJagProviders(deps.providers).length > 0;
  return {
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    token_endpoint: `${issuer}/token`,
    ...(settings.SCOPEWARD_REGISTRATION && { registration_endpoint: `${issuer}/register` }),
    device_authorization_endpoint: `${issuer}/device_authorization`,
    introspection_endpoint: `${issuer}/introspect`,
    revocation_endpoint: `${issuer}/revoke`,
    jwks_uri: `${issuer}/.well-known/jwks.json`,
    response_types_supported: ["code"],
    response_modes_supported: ["query"],
    code_challenge_methods_supported: ["S256"],
    grant_types_supported: Object.values(GRANT_TYPES).filter((type) => acceptsIdJag || type !== GRANT_TYPES.jwt_bearer),
    ...(acceptsIdJag && { authorization_grant_profiles_supported: [ID_JAG_PROFILE] }),
    dpop_signing_alg_values_supported: DPOP_ALGORITHMS,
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

/** A 429 or a 503 invites a retry, so it must not use up the request's client assertion, DPoP proof or ID-JAG. */
export function releaseReplayEntriesOnRetryableError(
  app: FastifyInstance,
  { replayCache }: { replayCache: ReplayCache },
): void {
  app.addHook("onError", async (request, _reply, error) => {
    if (!(error instanceof OAuthError) || error.status >= 429) await replayCache.release(request);
  });
}

export function addOAuthRoutes(app: FastifyInstance, deps: Dependencies): void {
  releaseReplayEntriesOnRetryableError(app, deps);
  app.get("/.well-known/oauth-authorization-server", async () => authorizationServerMetadata(deps));
  app.get("/.well-known/jwks.json", async () => ({ keys: await deps.keys.published() }));
  for (const [path, endpoint] of Object.entries(ENDPOINTS)) {
    app.post(path, async (request, reply) =>
      reply.send(await handleClientRequest(deps, endpoint, request.headers.authorization, reply)),
    );
  }
}
