import { isDeepStrictEqual } from "node:util";
import {
  type AcceptedSecret,
  cachedSecretHash,
  hashGeneratedSecret,
  type ResourceIdentity,
} from "@scopeward/auth-server/catalog";
import {
  clientIdOf,
  type GeneratedSecretSpec,
  isUrlClientId,
  type OAuthClientSpec,
  refOf,
  type SecretRefSpec,
} from "@scopeward/crds";
import { isLastingConflict, olderClaimRef } from "../../catalog/claims.ts";
import { wrapDatabaseErrors } from "../../catalog/errors.ts";
import { clientEntryOf } from "../../catalog/index.ts";
import { ownedMetadata, ownershipOf } from "../../kubernetes/ownership.ts";
import { encodeSecretData, readSecretKey, type Secret } from "../../kubernetes/secret-data.ts";
import { OAUTH_CLIENT, SECRET } from "../../kubernetes/types.ts";
import { issuerCaOf } from "../../pod-spec/issuer.ts";
import { type ConditionResult, listNames, ready, retrying, stalled } from "../../runtime/condition-result.ts";
import type { Valid } from "../../runtime/observed.ts";
import { type ReconcileResult, recordEvent } from "../../runtime/status.ts";
import { clientIdentityOf, secretNameOf } from "../cluster-cache.ts";
import type { Context, Controller } from "../context.ts";
import {
  acceptedSecretsOf,
  annotationsOf,
  type Credential,
  credentialIn,
  rotateIfDue,
  rotationDueAt,
} from "./generated-secret.ts";

type ClientContext = Pick<Context, "api" | "catalog" | "clusterCache" | "queues" | "settings" | "template">;
type Client = Valid<OAuthClientSpec> & { identity: ResourceIdentity };

interface Outcome {
  result: ConditionResult;
  rotatesAt?: number;
}

const IN_FORCE = ready("InForce", "The client can ask for tokens.");
/**
 * Names the client for which a Secret was generated. Unlike an owner reference, it survives a restore from a backup.
 */
const CLIENT_ANNOTATION = "scopeward.dev/client";

export function clientController(context: ClientContext): Controller<OAuthClientSpec> {
  return {
    type: OAUTH_CLIENT,
    cache: context.clusterCache.clients,
    queue: context.queues.clients,
    reconcile: (client) => reconcile(context, { ...client, identity: clientIdentityOf(client) }),
    unregister: (ref) => wrapDatabaseErrors(context.catalog.removeClient(ref)),
  };
}

async function reconcile(context: ClientContext, client: Client): Promise<ReconcileResult> {
  const { result, rotatesAt } = await register(context, client);
  await deleteFormerSecret(context, client);
  return {
    conditions: { Ready: result === IN_FORCE ? (trustIgnoredWarning(context, client) ?? result) : result },
    fields: {
      clientId: clientIdOf(client),
      claimedAt: client.identity.claimedAt.toISOString(),
      secretName: secretNameOf(client.spec) || undefined,
      nextRotation: rotatesAt === undefined ? undefined : new Date(rotatesAt).toISOString(),
    },
    requeueAfterMs: rotatesAt && Math.max(0, rotatesAt - Date.now()),
  };
}

async function register(context: ClientContext, client: Client): Promise<Outcome> {
  const idError = checkClientId(context, client);
  if (idError) {
    await wrapDatabaseErrors(context.catalog.removeClient(refOf(client.metadata)));
    return { result: idError };
  }
  const readSecret = (name: string): Promise<Secret | undefined> =>
    context.api.get<Secret>(SECRET, { namespace: client.metadata.namespace, name });
  const { generatedSecret, secretRef } = client.spec.authentication ?? {};
  if (generatedSecret)
    return withGeneratedSecret(context, client, generatedSecret, await readSecret(generatedSecret.name));
  if (secretRef)
    return { result: await withReferencedSecret(context, client, secretRef, await readSecret(secretRef.name)) };
  return { result: (await putClient(context, client, [])) ?? IN_FORCE };
}

function adminNamespacesOf({ settings }: ClientContext): string[] {
  return settings.SCOPEWARD_ADMIN_NAMESPACES ?? [settings.SCOPEWARD_NAMESPACE];
}

function isAdmin(context: ClientContext, { metadata }: { metadata: { namespace: string } }): boolean {
  return adminNamespacesOf(context).includes(metadata.namespace);
}

/**
 * Why the client cannot have its id, if it cannot. A URL id identifies another product, so only an admin namespace may
 * claim one, and claims from other namespaces are ignored.
 */
function checkClientId(context: ClientContext, client: Client): ConditionResult | undefined {
  const id = clientIdOf(client);
  const isReserved = isUrlClientId(id);
  if (isReserved && !isAdmin(context, client)) {
    const namespaces = listNames(adminNamespacesOf(context));
    return stalled("AdminNamespaceRequired", `A URL can be a client's id only in an admin namespace: ${namespaces}.`);
  }
  const sameId = context.clusterCache.clientsById.get(id).filter((other) => !isReserved || isAdmin(context, other));
  const olderClaim = olderClaimRef(client.identity, sameId.map(clientIdentityOf));
  return olderClaim ? conflictWith(context, client, olderClaim) : undefined;
}

function trustIgnoredWarning(context: ClientContext, client: Client): ConditionResult | undefined {
  if (!client.spec.trusted || isAdmin(context, client)) return undefined;
  const message = `It works, but trusted counts only in an admin namespace: ${listNames(adminNamespacesOf(context))}.`;
  return { ...ready("TrustIgnored", message), isWarning: true };
}

/** Writes the client to the catalog. Resolves to a conflict if its id is taken, and otherwise to undefined. */
async function putClient(
  context: ClientContext,
  client: Client,
  secrets: AcceptedSecret[],
): Promise<ConditionResult | undefined> {
  const entry = clientEntryOf(client, client.identity, secrets, isAdmin(context, client));
  const claim = await wrapDatabaseErrors(context.catalog.putClient(entry));
  return claim.held ? undefined : conflictWith(context, client, claim.holder);
}

function conflictWith({ clusterCache }: ClientContext, client: Client, holder: string): ConditionResult {
  const claims = clusterCache.clientsById.get(clientIdOf(client)).map(clientIdentityOf);
  return (isLastingConflict(client.identity, holder, claims) ? stalled : retrying)(
    "ClientIdConflict",
    `The OAuthClient ${holder} already has the id ${clientIdOf(client)}. Give this one another.`,
  );
}

async function withReferencedSecret(
  context: ClientContext,
  client: Client,
  { name, key }: SecretRefSpec,
  secret: Secret | undefined,
): Promise<ConditionResult> {
  const value = readSecretKey(secret, key)?.trim();
  const conflict = await putClient(
    context,
    client,
    value ? [{ hash: await cachedSecretHash(value, client.metadata.uid) }] : [],
  );
  if (conflict) return conflict;
  if (!secret)
    return retrying(
      "SecretNotFound",
      `Waiting for the Secret ${name}. Until it exists the client cannot authenticate.`,
    );
  return value ? IN_FORCE : retrying("SecretKeyMissing", `The Secret ${name} has no value under the key ${key}.`);
}

async function withGeneratedSecret(
  context: ClientContext,
  client: Client,
  spec: GeneratedSecretSpec,
  secret: Secret | undefined,
): Promise<Outcome> {
  const ownership = secret && ownershipOf(secret, { type: OAUTH_CLIENT, metadata: client.metadata });
  if (
    ownership === "foreign" ||
    (ownership === "orphan" && secret?.metadata.annotations?.[CLIENT_ANNOTATION] !== client.metadata.name)
  ) {
    return { result: (await putClient(context, client, [])) ?? secretConflict(spec, secret) };
  }
  // A client that was deleted and recreated does not inherit the old secret.
  const current = secret && ownership !== "former" ? credentialIn(secret) : undefined;
  const next = rotateIfDue(current, spec, Date.now());
  const isRotation = current !== undefined && next !== current;

  // During a rotation, accept both secrets before writing the Secret, so that whichever value a reader gets works.
  const currentSecrets = current ? acceptedSecretsOf(current, spec) : [];
  const conflict = await putClient(
    context,
    client,
    isRotation ? [...currentSecrets, { hash: hashGeneratedSecret(next.secret) }] : currentSecrets,
  );
  if (conflict) return { result: conflict };
  await writeSecret(context, client, next, secret);
  const lateConflict = next === current ? undefined : await putClient(context, client, acceptedSecretsOf(next, spec));
  if (isRotation)
    await recordEvent(
      context.api,
      OAUTH_CLIENT,
      client,
      ready("SecretRotated", `The Secret ${spec.name} has a new secret.`),
    );
  return { result: lateConflict ?? IN_FORCE, rotatesAt: rotationDueAt(next, spec) };
}

function secretConflict({ name }: GeneratedSecretSpec, secret: Secret | undefined): ConditionResult {
  // When a client is renamed, the old client's Secret exists until the garbage collector deletes it.
  const isOtherClients = secret?.metadata.ownerReferences?.some(
    ({ apiVersion, kind }) => apiVersion === OAUTH_CLIENT.apiVersion && kind === OAUTH_CLIENT.kind,
  );
  return (isOtherClients ? retrying : stalled)(
    "SecretConflict",
    `The Secret ${name} was not made for this client. Name another, or use secretRef to take the secret from it.`,
  );
}

/** Uses create or replace, not server-side apply: they fail after a concurrent write, so no secret is ever lost. */
async function writeSecret(
  { api, settings, template }: ClientContext,
  client: Client,
  credential: Credential,
  existing: Secret | undefined,
): Promise<void> {
  const issuer = settings.SCOPEWARD_ISSUER;
  const values = {
    client_id: clientIdOf(client),
    client_secret: credential.secret,
    issuer,
    token_endpoint: `${issuer}/token`,
  };
  const ca = issuerCaOf(issuer, template);
  const caData = ca ? encodeSecretData({ "ca.crt": ca }) : {};
  const owned = ownedMetadata(secretNameOf(client.spec), { type: OAUTH_CLIENT, metadata: client.metadata });
  const annotations = {
    ...existing?.metadata.annotations,
    [CLIENT_ANNOTATION]: client.metadata.name,
    ...annotationsOf(credential),
  };
  const desired = {
    ...existing,
    metadata: {
      ...existing?.metadata,
      ...owned,
      labels: { ...existing?.metadata.labels, ...owned.labels },
      annotations,
    },
    data: { ...existing?.data, ...encodeSecretData(values), ...caData },
  };
  if (!existing) await api.create(SECRET, desired);
  else if (!isDeepStrictEqual(JSON.parse(JSON.stringify(desired)), existing)) await api.replace(SECRET, desired);
}

/**
 * Deletes the generated Secret after a change of its name. Otherwise, changing the name back would make the old secret
 * valid again.
 */
async function deleteFormerSecret({ api }: ClientContext, { metadata, spec, status }: Client): Promise<void> {
  const name = status?.secretName;
  if (typeof name !== "string" || name === secretNameOf(spec)) return;
  const former = await api.get<Secret>(SECRET, { namespace: metadata.namespace, name });
  if (former && ownershipOf(former, { type: OAUTH_CLIENT, metadata }) === "own") await api.delete(SECRET, former);
}
