import type { ServerEntry } from "@scopeward/auth-server/catalog";
import type { MCPToolServerSpec } from "@scopeward/crds";
import { providerClientOf } from "../catalog/index.ts";
import type { Context } from "../context.ts";
import { readSecretKey, type Secret } from "../kubernetes/secret-data.ts";
import { SECRET } from "../kubernetes/types.ts";
import type { Valid } from "../runtime/observed.ts";
import { inCatalog, ready, stalled, type Verdict } from "../runtime/verdict.ts";
import type { PodFacts } from "./pods.ts";

/** Tells the auth server which pods may borrow credentials, and as which client it speaks to the provider. */
export async function ensureConnector(
  { api, catalog }: Context,
  { metadata, spec }: Valid<MCPToolServerSpec>,
  entry: ServerEntry,
  pods: PodFacts[],
): Promise<Verdict> {
  const oauth = spec.connector?.oauth;
  const secret =
    oauth && (await api.get<Secret>(SECRET, { namespace: metadata.namespace, name: oauth.secretRef.name }));
  const client = oauth && providerClientOf(oauth, (key) => readSecretKey(secret, key));
  await inCatalog(catalog.putConnector(entry, { podUids: pods.map((pod) => pod.metadata.uid), client }));
  if (!oauth || client) return ready("ConnectorReady", "People can link their accounts.");
  const { name, clientIdKey, clientSecretKey } = oauth.secretRef;
  return secret
    ? stalled(
        "SecretKeyMissing",
        `The Secret ${name} needs values under the keys ${clientIdKey} and ${clientSecretKey}.`,
      )
    : stalled("SecretNotFound", `Waiting for the Secret ${name}. Until it exists no account is linked or refreshed.`);
}
