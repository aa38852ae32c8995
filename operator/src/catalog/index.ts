import type {
  AcceptedSecret,
  ClientEntry,
  ProviderClientCredentials,
  ResourceIdentity,
  ServerEntry,
} from "@scopeward/auth-server/catalog";
import { serverDocumentOf } from "@scopeward/core";
import {
  clientIdOf,
  durationMs,
  type MCPToolServer,
  type OAuthClient,
  type OAuthConnectorSpec,
  refOf,
  type ScopePolicy,
  targets,
} from "@scopeward/crds";

export { type KeyedObject, type ResolvedUpstreamSecrets, resolveUpstreamSecrets } from "./upstream-secrets.ts";

/** A policy, with its uid and generation if it comes from a cluster. */
export type PolicySource = ScopePolicy & { metadata: { uid?: string; generation?: number } };

export function serverEntryOf(
  server: MCPToolServer,
  identity: ResourceIdentity,
  policies: readonly PolicySource[],
): ServerEntry {
  const applicable = policies.filter((policy) => targets(policy, server.metadata));
  const { delegation, connector } = server.spec;
  return {
    ...identity,
    document: serverDocumentOf(server, applicable),
    profile: {
      contact: server.spec.contact,
      validateUrl: server.spec.validateUrl,
      connector: connector && { oauth: connector.oauth, apiKey: connector.apiKey },
      scopes: server.spec.scopes?.map(({ name, description, permits }) => ({ name, description, permits })),
      hasOpaqueTokens: server.spec.tokens.format === "Opaque" || undefined,
      delegatesAs: delegation && refOf({ namespace: server.metadata.namespace, name: delegation.client }),
    },
    tokenLifetimeSeconds: Math.floor(durationMs(server.spec.tokens.lifetime) / 1000),
    sources: Object.fromEntries(
      applicable.flatMap(({ metadata: { uid, generation = 0 } }) => (uid ? [[uid, generation]] : [])),
    ),
  };
}

/** The OAuth client credentials for a connector's provider, if its Secret has both values. With `discover`, an id alone is a public client. */
export function providerClientOf(
  { secretRef, discover }: OAuthConnectorSpec,
  valueAt: (key: string) => string | undefined,
): ProviderClientCredentials | undefined {
  if (!secretRef) return undefined;
  const [clientId, clientSecret] = [secretRef.clientIdKey, secretRef.clientSecretKey].map((key) =>
    valueAt(key)?.trim(),
  );
  if (clientId && discover && clientSecret === undefined) return { clientId };
  return clientId && clientSecret ? { clientId, clientSecret } : undefined;
}

export function clientEntryOf(
  client: OAuthClient,
  identity: ResourceIdentity,
  secrets: AcceptedSecret[],
  isInAdminNamespace = false,
): ClientEntry {
  const { grantTypes, scopes, authentication, displayName, redirectUris, trusted } = client.spec;
  const overlapMs = authentication?.secretRef && durationMs(authentication.secretRef.overlap);
  const profile = {
    displayName,
    redirectUris,
    isPublic: !authentication || undefined,
    isTrusted: (trusted && isInAdminNamespace) || undefined,
    jwksUri: authentication?.jwksUri,
    jwks: authentication?.jwks,
    serviceAccount:
      authentication?.serviceAccount &&
      `system:serviceaccount:${client.metadata.namespace}:${authentication.serviceAccount.name}`,
    trustedIssuer: authentication?.trustedIssuer,
  };
  return { ...identity, clientId: clientIdOf(client), grantTypes, ceiling: scopes, profile, secrets, overlapMs };
}
