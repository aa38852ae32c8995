import type { AdmissionregistrationV1WebhookClientConfig as ClientConfig } from "@kubernetes/client-node";
import type { JsonPatch, KubernetesApi } from "../kubernetes/api.ts";
import { MANAGED } from "../kubernetes/ownership.ts";
import { encodeSecretData, readSecretKey, type Secret } from "../kubernetes/secret-data.ts";
import { isStatus } from "../kubernetes/transport.ts";
import { type ResourceType, SECRET } from "../kubernetes/types.ts";
import type { OperatorSettings } from "../settings.ts";
import { isFresh, issueCaCertificate, issueServingCertificate, isValidForHost, type KeyPair } from "./x509.ts";

/** A certificate and its key, with the CA that signed it. */
export interface CertificateBundle extends KeyPair {
  ca: string;
}

export interface Certificates {
  webhook: CertificateBundle;
  feed: CertificateBundle;
}

export function loadCertificates(api: KubernetesApi, settings: OperatorSettings): Promise<Certificates> {
  return (settings.SCOPEWARD_CERTIFICATES === "supplied" ? readSupplied : ensureManaged)(api, settings);
}

async function readSupplied(
  api: KubernetesApi,
  { SCOPEWARD_NAME, SCOPEWARD_NAMESPACE: namespace }: OperatorSettings,
): Promise<Certificates> {
  async function read(name: string): Promise<CertificateBundle> {
    const serving = bundleIn(await api.get<Secret>(SECRET, { namespace, name }));
    if (!serving.cert || !serving.key || !serving.ca)
      throw new Error(`the Secret ${name} must have tls.crt, tls.key and ca.crt`);
    return serving;
  }
  return { webhook: await read(`${SCOPEWARD_NAME}-webhook-tls`), feed: await read(`${SCOPEWARD_NAME}-feed-tls`) };
}

/** Issues or renews the CA and the serving certificates, in Secrets. If replicas race, the first write wins. */
async function ensureManaged(api: KubernetesApi, settings: OperatorSettings): Promise<Certificates> {
  const { SCOPEWARD_NAME: name, SCOPEWARD_NAMESPACE: namespace } = settings;

  async function ensure(
    suffix: string,
    isUsable: (stored: CertificateBundle) => boolean,
    issue: (former: CertificateBundle) => Promise<CertificateBundle>,
  ): Promise<CertificateBundle> {
    const at = { namespace, name: `${name}-${suffix}` };
    const secret = await api.get<Secret>(SECRET, at);
    if (isUsable(bundleIn(secret))) return bundleIn(secret);
    const issued = await issue(bundleIn(secret));
    const data = encodeSecretData({ "tls.crt": issued.cert, "tls.key": issued.key, "ca.crt": issued.ca });
    const manifest = { metadata: { ...at, labels: MANAGED }, type: "kubernetes.io/tls", ...secret, data };
    try {
      await (secret ? api.replace(SECRET, manifest) : api.create(SECRET, manifest));
      return issued;
    } catch (error) {
      const winner = bundleIn(isStatus(error, 409) ? await api.get<Secret>(SECRET, at) : undefined);
      if (isUsable(winner)) return winner;
      throw error;
    }
  }

  const rootCa = await ensure("ca", isFresh, (former) =>
    issueCaCertificate(former).then((pair) => ({ ...pair, ca: pair.cert })),
  );
  const serving = (suffix: string, host: string): Promise<CertificateBundle> =>
    ensure(
      suffix,
      (stored) => isFresh(stored) && stored.ca === rootCa.cert && isValidForHost(stored, host, rootCa),
      async () => ({ ...(await issueServingCertificate(rootCa, host)), ca: rootCa.cert }),
    );
  return {
    feed: await serving("feed-tls", new URL(settings.SCOPEWARD_FEED_URL).hostname.replace(/^\[|\]$/g, "")),
    webhook: await serving("webhook-tls", settings.SCOPEWARD_WEBHOOK_HOST ?? `${name}-operator.${namespace}.svc`),
  };
}

function bundleIn(secret: Secret | undefined): CertificateBundle {
  const read = (key: string): string => readSecretKey(secret, key) ?? "";
  return { cert: read("tls.crt"), key: read("tls.key"), ca: read("ca.crt") };
}

/** Patches only `caBundle`, so that it never conflicts with a GitOps tool or with a cloud provider's edits. */
export async function ensureCaBundle(api: KubernetesApi, type: ResourceType, name: string, ca: string): Promise<void> {
  const configuration = await api.get<{ webhooks?: { clientConfig: ClientConfig }[] }>(type, { name });
  if (!configuration) throw new Error(`there is no ${type.kind} ${name}, so the API server does not call its webhooks`);
  const value = Buffer.from(ca).toString("base64");
  const patch = (configuration.webhooks ?? []).flatMap(({ clientConfig }, index): JsonPatch => {
    return clientConfig.caBundle === value
      ? []
      : [{ op: "add", path: `/webhooks/${index}/clientConfig/caBundle`, value }];
  });
  if (patch.length > 0) await api.patch(type, { name }, patch);
}
