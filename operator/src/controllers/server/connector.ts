import type { ServerEntry } from "@scopeward/auth-server/catalog";
import { CONNECTOR_LABEL, type MCPToolServerSpec } from "@scopeward/crds";
import { wrapDatabaseErrors } from "../../catalog/errors.ts";
import { providerClientOf } from "../../catalog/index.ts";
import { readSecretKey, type Secret } from "../../kubernetes/secret-data.ts";
import { SECRET } from "../../kubernetes/types.ts";
import { type ConditionResult, ready, retrying, stalled } from "../../runtime/condition-result.ts";
import type { Valid } from "../../runtime/observed.ts";
import type { Context } from "../context.ts";
import type { PodInfo } from "../pods.ts";

/**
 * Tells the auth server which pods may fetch connected-account credentials, and which OAuth client to use at the
 * provider.
 */
export async function ensureConnector(
  { api, catalog }: Pick<Context, "api" | "catalog">,
  { metadata, spec }: Valid<MCPToolServerSpec>,
  entry: ServerEntry,
  pods: PodInfo[],
): Promise<ConditionResult> {
  const oauth = spec.connector?.oauth;
  const secret =
    oauth?.secretRef && (await api.get<Secret>(SECRET, { namespace: metadata.namespace, name: oauth.secretRef.name }));
  // Require an opt-in label. The Secret's values are sent to URLs that the resource chooses, and its author may not be
  // allowed to read every Secret.
  const isLabelled = secret?.metadata.labels?.[CONNECTOR_LABEL] === "true";
  const client = oauth && isLabelled ? providerClientOf(oauth, (key) => readSecretKey(secret, key)) : undefined;
  await wrapDatabaseErrors(catalog.putConnector(entry, { podUids: pods.map((pod) => pod.metadata.uid), client }));
  if (!oauth?.secretRef || client) return ready("ConnectorReady", "People can link their accounts.");
  const { name, clientIdKey, clientSecretKey } = oauth.secretRef;
  if (secret && !isLabelled)
    return stalled(
      "SecretNotLabelled",
      `A connector reads the Secret ${name} only if it has the label ${CONNECTOR_LABEL}=true.`,
    );
  const needed = oauth.discover
    ? `a value under the key ${clientIdKey}, and under ${clientSecretKey} if it has that key`
    : `values under the keys ${clientIdKey} and ${clientSecretKey}`;
  return secret
    ? retrying("SecretKeyMissing", `The Secret ${name} needs ${needed}.`)
    : retrying("SecretNotFound", `Waiting for the Secret ${name}. Until it exists no account is linked or refreshed.`);
}
