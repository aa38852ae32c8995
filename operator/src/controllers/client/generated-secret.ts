import {
  type AcceptedSecret,
  generateSecret,
  hashGeneratedSecret,
  looksGenerated,
} from "@scopeward/auth-server/catalog";
import { durationMs, type GeneratedSecretSpec } from "@scopeward/crds";
import { readSecretKey, type Secret } from "../../kubernetes/secret-data.ts";

/**
 * A generated secret and its rotation state. All of it is stored in the Secret, so that it survives the loss of the
 * database. Only the hash of the previous secret is kept.
 */
export interface Credential {
  secret: string;
  issuedAt: number;
  previousHash?: string;
}

const ISSUED_AT = "scopeward.dev/issued-at";
const PREVIOUS_HASH = "scopeward.dev/previous-secret-hash";
const DEFAULT_OVERLAP_MS = durationMs("24h");

/** Undefined if the value does not have the format that the operator generates. */
export function credentialIn(secret: Secret): Credential | undefined {
  const value = readSecretKey(secret, "client_secret");
  if (!value || !looksGenerated(value)) return undefined;
  const { annotations = {}, creationTimestamp } = secret.metadata;
  const issuedAt = Date.parse(annotations[ISSUED_AT] ?? "") || Date.parse(creationTimestamp);
  return { secret: value, issuedAt, previousHash: annotations[PREVIOUS_HASH] };
}

export function annotationsOf({ issuedAt, previousHash }: Credential): Record<string, string | undefined> {
  return { [ISSUED_AT]: new Date(issuedAt).toISOString(), [PREVIOUS_HASH]: previousHash };
}

export function rotationDueAt({ issuedAt }: Credential, { rotateEvery }: GeneratedSecretSpec): number | undefined {
  return rotateEvery === undefined ? undefined : issuedAt + Math.ceil(durationMs(rotateEvery));
}

/** Returns the current credential until its rotation is due, and a new one after that. */
export function rotateIfDue(current: Credential | undefined, spec: GeneratedSecretSpec, now: number): Credential {
  if (current && now < (rotationDueAt(current, spec) ?? Number.POSITIVE_INFINITY)) return current;
  return { secret: generateSecret(), issuedAt: now, previousHash: current && hashGeneratedSecret(current.secret) };
}

export function acceptedSecretsOf(
  { secret, issuedAt, previousHash }: Credential,
  spec: GeneratedSecretSpec,
): AcceptedSecret[] {
  const halfPeriod = spec.rotateEvery ? durationMs(spec.rotateEvery) / 2 : Number.POSITIVE_INFINITY;
  const overlapMs = spec.overlap ? durationMs(spec.overlap) : Math.min(DEFAULT_OVERLAP_MS, halfPeriod);
  const previous = previousHash
    ? [{ hash: previousHash, expiresAt: new Date(issuedAt + overlapMs).toISOString() }]
    : [];
  return [{ hash: hashGeneratedSecret(secret) }, ...previous];
}
