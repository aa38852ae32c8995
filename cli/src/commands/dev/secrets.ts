import type { ProviderClientCredentials } from "@scopeward/auth-server/catalog";
import { type MCPToolServer, type OAuthClient, refOf } from "@scopeward/crds";
import { providerClientOf, type ResolvedUpstreamSecrets, resolveUpstreamSecrets } from "@scopeward/operator/catalog";
import type { Manifests } from "../../files/load.ts";

// What the operator reads from a cluster's Secrets and ConfigMaps, `scopeward dev` reads from the files.

export function clientSecretIn({ metadata, spec }: OAuthClient, { secrets }: Manifests): string | undefined {
  const secretRef = spec.authentication?.secretRef;
  const secret = secretRef && secrets.get(refOf({ ...metadata, name: secretRef.name }));
  return (secretRef && secret?.valueAt(secretRef.key)?.trim()) || undefined;
}

export function providerClientIn(
  { metadata, spec }: MCPToolServer,
  { secrets }: Manifests,
): ProviderClientCredentials | undefined {
  const oauth = spec.connector?.oauth;
  const secret = oauth?.secretRef && secrets.get(refOf({ ...metadata, name: oauth.secretRef.name }));
  return oauth && providerClientOf(oauth, (key) => secret?.valueAt(key));
}

export function upstreamSecretsIn(
  { metadata, spec }: MCPToolServer,
  { secrets, configMaps }: Manifests,
): ResolvedUpstreamSecrets {
  return resolveUpstreamSecrets(spec.upstream, {
    secret: (name) => secrets.get(refOf({ ...metadata, name })),
    configMap: (name) => configMaps.get(refOf({ ...metadata, name })),
  });
}
