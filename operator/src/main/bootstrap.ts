import { randomBytes } from "node:crypto";
import { createLogger, messageOf, StartupError } from "@scopeward/core";
import { KubernetesApi } from "../kubernetes/api.ts";
import { MANAGED } from "../kubernetes/ownership.ts";
import { encodeSecretData, readSecretKey, type Secret } from "../kubernetes/secret-data.ts";
import { isStatus } from "../kubernetes/transport.ts";
import { SECRET } from "../kubernetes/types.ts";
import type { BootstrapSettings } from "../settings.ts";

const KEYS = ["master-key", "admin-key", "postgres-password", "redis-password"];

/**
 * Generates the installation's keys and passwords. The chart cannot, since it would generate new ones at every render.
 * An existing value is never changed. If replicas race, the first write wins.
 */
export async function bootstrap({
  SCOPEWARD_NAME: name,
  SCOPEWARD_NAMESPACE: namespace,
}: BootstrapSettings): Promise<void> {
  const api = new KubernetesApi();
  const at = { namespace, name: `${name}-generated` };
  try {
    const secret = await api.get<Secret>(SECRET, at);
    const missing = KEYS.filter((key) => !readSecretKey(secret, key));
    if (missing.length === 0) return;
    const values = encodeSecretData(Object.fromEntries(missing.map((key) => [key, randomBytes(32).toString("hex")])));
    const manifest = { metadata: { ...at, labels: MANAGED }, ...secret, data: { ...secret?.data, ...values } };
    await (secret ? api.replace(SECRET, manifest) : api.create(SECRET, manifest));
    createLogger("bootstrap", "info").info({ secret: at.name, keys: missing }, "generated random values");
  } catch (error) {
    if (!isStatus(error, 409)) throw new StartupError(`The Secret ${at.name} cannot be made: ${messageOf(error)}`);
  } finally {
    await api.stop();
  }
}
