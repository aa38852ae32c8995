import { accessDigestIn, type ServerDocument, type UpstreamSecrets } from "@scopeward/core";
import type { Database } from "../../platform/database/tables.ts";
import { openEnvelope, sealEnvelope } from "../../platform/keys/envelope.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import { cachedSecretHash } from "../../platform/keys/secret-hash-cache.ts";
import { bindingOf } from "./connectors.ts";

export interface UpstreamSecretsState {
  /** The only pods that are sent the values. */
  podUids: string[];
  /** With a problem, the stored values are deleted, and callers are refused with its message. */
  secrets: { values: UpstreamSecrets } | { problem: { message: string } };
}

export type StoredSecrets = UpstreamSecrets | { problem: string };

interface BoundServer {
  uid: string;
  document: ServerDocument;
}

/** Undefined for a server that needs no secrets. */
function secretsBindingOf({ uid, document }: BoundServer): string | undefined {
  const digest = accessDigestIn(document.upstream);
  return digest && bindingOf(uid, digest);
}

export async function putUpstreamSecrets(
  db: Database,
  server: BoundServer & { ref: string },
  { podUids, secrets }: UpstreamSecretsState,
): Promise<void> {
  const binding = secretsBindingOf(server);
  if (!binding) return;
  const stored: StoredSecrets = "problem" in secrets ? { problem: secrets.problem.message } : secrets.values;
  const text = JSON.stringify({ binding, stored });
  const pods = podUids.toSorted();
  const stamp = await cachedSecretHash(text, `${server.uid} upstream`);
  const before = await db
    .selectFrom("upstream_secrets")
    .select(["pods", "stamp"])
    .where("server_ref", "=", server.ref)
    .executeTakeFirst();
  if (before?.stamp === stamp && before.pods.join() === pods.join()) return;
  const row = { pods, stamp, sealed_secrets: await sealEnvelope(db, text) };
  await db
    .insertInto("upstream_secrets")
    .values({ server_ref: server.ref, ...row })
    .onConflict((conflict) => conflict.column("server_ref").doUpdateSet(row))
    .execute();
}

/** Undefined if they were stored for an earlier server of that name, or before an edit that they are bound to. */
export async function openUpstreamSecrets(
  masterKey: MasterKey,
  server: BoundServer,
  sealed: Buffer,
): Promise<StoredSecrets | undefined> {
  const opened = await openEnvelope(masterKey, sealed);
  if (!opened) return { problem: "The auth server's master key does not open the stored secrets of this server." };
  const { binding, stored } = JSON.parse(opened.text) as { binding: string; stored: StoredSecrets };
  return binding === secretsBindingOf(server) ? stored : undefined;
}
