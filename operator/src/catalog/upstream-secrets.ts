import { X509Certificate } from "node:crypto";
import type { UpstreamSecrets } from "@scopeward/core";
import { CONNECTOR_LABEL, type UpstreamSpec } from "@scopeward/crds";

/** Many servers refuse a longer header. */
const MAX_VALUE_LENGTH = 8192;
const HEADER_VALUE = /^[\t -~]+$/;
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;

/** A Secret or a ConfigMap. */
export interface KeyedObject {
  labels?: Record<string, string>;
  /** The decoded value. */
  valueAt(key: string): string | undefined;
}

/** Each finds an object in the server's namespace. */
export interface UpstreamLookups {
  secret(name: string): KeyedObject | undefined;
  configMap(name: string): KeyedObject | undefined;
}

export interface UpstreamSecretsProblem {
  /** Such as `spec.upstream.headers[0].secretRef`. */
  field: string;
  reason:
    | "SecretNotFound"
    | "SecretNotLabelled"
    | "SecretKeyMissing"
    | "SecretValueInvalid"
    | "ConfigMapNotFound"
    | "ConfigMapKeyMissing"
    | "CABundleInvalid";
  /** It begins with the field, and never has a secret value. */
  message: string;
}

export type ResolvedUpstreamSecrets = { values: UpstreamSecrets } | { problem: UpstreamSecretsProblem };

type Failure = [reason: UpstreamSecretsProblem["reason"], message: string];

interface KeyRef {
  name: string;
  key: string;
}

/** The names of the objects that `resolveUpstreamSecrets` looks up. */
export function upstreamReferencesOf({ headers = [], caBundle }: UpstreamSpec): {
  secrets: string[];
  configMaps: string[];
} {
  return {
    secrets: [...new Set(headers.flatMap(({ secretRef }) => secretRef?.name ?? []))],
    configMaps: caBundle ? [caBundle.configMapRef.name] : [],
  };
}

/** The values of the secret headers and the CA bundle, or the first problem with them. */
export function resolveUpstreamSecrets(
  { headers = [], caBundle }: UpstreamSpec,
  lookups: UpstreamLookups,
): ResolvedUpstreamSecrets {
  const values: Record<string, string> = {};
  for (const [at, { name, secretRef }] of headers.entries()) {
    if (!secretRef) continue;
    const value = headerValueOf(secretRef, lookups.secret(secretRef.name));
    if (typeof value !== "string") return problemAt(`spec.upstream.headers[${at}].secretRef`, value);
    values[name.toLowerCase()] = value;
  }
  if (!caBundle) return { values: { headers: values } };
  const ca = certificatesOf(caBundle.configMapRef, lookups.configMap(caBundle.configMapRef.name));
  if (typeof ca !== "string") return problemAt("spec.upstream.caBundle.configMapRef", ca);
  return { values: { headers: values, ca } };
}

function problemAt(field: string, [reason, message]: Failure): ResolvedUpstreamSecrets {
  return { problem: { field, reason, message: `${field}: ${message}` } };
}

function headerValueOf({ name, key }: KeyRef, secret: KeyedObject | undefined): string | Failure {
  if (!secret) return ["SecretNotFound", `The Secret ${name} does not exist.`];
  // The value is sent to a URL that the resource chooses, and its author may not be allowed to read every Secret.
  if (secret.labels?.[CONNECTOR_LABEL] !== "true")
    return ["SecretNotLabelled", `The Secret ${name} is read only if it has the label ${CONNECTOR_LABEL}=true.`];
  const value = secret.valueAt(key)?.trim();
  if (value === undefined) return ["SecretKeyMissing", `The Secret ${name} has no key ${key}.`];
  const invalid = (why: string): Failure => ["SecretValueInvalid", `The key ${key} of the Secret ${name} ${why}.`];
  if (value === "") return invalid("is empty");
  if (value.length > MAX_VALUE_LENGTH) return invalid(`is longer than the limit of ${MAX_VALUE_LENGTH} characters`);
  return HEADER_VALUE.test(value) ? value : invalid("must be one line of printable ASCII, to be sent in a header");
}

/** Returns only the certificates, so that a private key in the same file is not passed on. */
function certificatesOf({ name, key }: KeyRef, configMap: KeyedObject | undefined): string | Failure {
  if (!configMap) return ["ConfigMapNotFound", `The ConfigMap ${name} does not exist.`];
  const text = configMap.valueAt(key);
  if (text === undefined) return ["ConfigMapKeyMissing", `The ConfigMap ${name} has no key ${key}.`];
  const certificates = text.match(CERTIFICATE) ?? [];
  if (certificates.length > 0 && certificates.every(isCertificate)) return `${certificates.join("\n")}\n`;
  return ["CABundleInvalid", `The key ${key} of the ConfigMap ${name} must hold certificates in PEM.`];
}

function isCertificate(pem: string): boolean {
  try {
    return Boolean(new X509Certificate(pem));
  } catch {
    return false;
  }
}
