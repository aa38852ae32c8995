import type { V1ConfigMap } from "@kubernetes/client-node";
import type { ServerEntry } from "@scopeward/auth-server/catalog";
import { accessDigestIn } from "@scopeward/core";
import type { MCPToolServerSpec } from "@scopeward/crds";
import { wrapDatabaseErrors } from "../../catalog/errors.ts";
import {
  type KeyedObject,
  resolveUpstreamSecrets,
  type UpstreamSecretsProblem,
  upstreamReferencesOf,
} from "../../catalog/upstream-secrets.ts";
import type { KubernetesApi } from "../../kubernetes/api.ts";
import { readSecretKey, type Secret } from "../../kubernetes/secret-data.ts";
import { CONFIG_MAP, SECRET, type Stored } from "../../kubernetes/types.ts";
import { type ConditionResult, ready, retrying, stalled } from "../../runtime/condition-result.ts";
import type { Valid } from "../../runtime/observed.ts";
import type { Context } from "../context.ts";
import type { PodInfo } from "../pods.ts";

/** The rest of a deployment may bring an object or a key that is missing. */
const RETRYABLE_REASONS: UpstreamSecretsProblem["reason"][] = [
  "SecretNotFound",
  "SecretKeyMissing",
  "ConfigMapNotFound",
  "ConfigMapKeyMissing",
];

/**
 * Gives the auth server the values of the secret headers and the CA bundle, and the pods that may have them. Resolves to
 * the condition `UpstreamResolved`, or to undefined if `upstream` names no Secret or ConfigMap.
 */
export async function ensureUpstreamSecrets(
  { api, catalog }: Pick<Context, "api" | "catalog">,
  { metadata: { namespace }, spec }: Valid<MCPToolServerSpec>,
  entry: ServerEntry,
  pods: readonly PodInfo[],
): Promise<ConditionResult | undefined> {
  if (!accessDigestIn(entry.document.upstream)) return undefined;
  const names = upstreamReferencesOf(spec.upstream);
  const [secrets, configMaps] = await Promise.all([
    readAll(names.secrets, (name) => readSecret(api, namespace, name)),
    readAll(names.configMaps, (name) => readConfigMap(api, namespace, name)),
  ]);
  const resolved = resolveUpstreamSecrets(spec.upstream, {
    secret: (name) => secrets.get(name),
    configMap: (name) => configMaps.get(name),
  });
  const podUids = pods.map(({ metadata }) => metadata.uid);
  await wrapDatabaseErrors(catalog.putUpstreamSecrets(entry, { podUids, secrets: resolved }));

  if ("problem" in resolved) {
    const { reason, message } = resolved.problem;
    return (RETRYABLE_REASONS.includes(reason) ? retrying : stalled)(reason, `${message} Every call is refused.`);
  }
  if (secrets.size + configMaps.size === 0) return undefined;
  return ready("UpstreamResolved", "Every Secret and ConfigMap that upstream names has been read.");
}

async function readAll<T>(names: string[], read: (name: string) => Promise<T>): Promise<Map<string, T>> {
  return new Map(await Promise.all(names.map(async (name) => [name, await read(name)] as const)));
}

async function readSecret(api: KubernetesApi, namespace: string, name: string): Promise<KeyedObject | undefined> {
  const secret = await api.get<Secret>(SECRET, { namespace, name });
  // One that is being deleted counts as gone, so that a third party's finalizer cannot prolong its use.
  if (!secret || secret.metadata.deletionTimestamp) return undefined;
  return { labels: secret.metadata.labels, valueAt: (key) => readSecretKey(secret, key) };
}

async function readConfigMap(api: KubernetesApi, namespace: string, name: string): Promise<KeyedObject | undefined> {
  const configMap = await api.get<Stored<V1ConfigMap>>(CONFIG_MAP, { namespace, name });
  if (!configMap || configMap.metadata.deletionTimestamp) return undefined;
  const { data = {}, binaryData } = configMap;
  return { valueAt: (key) => (Object.hasOwn(data, key) ? data[key] : readSecretKey({ data: binaryData }, key)) };
}
