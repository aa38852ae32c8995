import type { Database } from "../platform/database/tables.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import { CheckpointSigner, type TrustedKey } from "./checkpoint-signer.ts";

/**
 * The signer for the current master key, then the one for the other master key. Their keys are derived, never stored.
 */
export function checkpointSignersOf(masterKey: MasterKey): [CheckpointSigner, ...CheckpointSigner[]] {
  const [current, ...others] = masterKey.deriveWithEach("audit checkpoints");
  return [new CheckpointSigner(current), ...others.map((seed) => new CheckpointSigner(seed))];
}

/** Retired public keys are stored sealed, so that someone with database access cannot add a key of their own. */
export async function trustedKeysOf(db: Database, masterKey: MasterKey): Promise<TrustedKey[]> {
  const rows = await db.selectFrom("audit_keys").selectAll().orderBy("id").execute();
  const current = checkpointSignersOf(masterKey).map(({ publicKey }) => ({ publicKey }));
  const retired = rows.flatMap(({ id, sealed_key }): TrustedKey[] => {
    const text = masterKey.tryOpen(sealed_key, `audit key ${id}`);
    return text ? [JSON.parse(text)] : [];
  });
  return [...current, ...retired.filter((key) => !current.some(({ publicKey }) => publicKey === key.publicKey))];
}

/** Stores the other master key's public key, so that its checkpoints still verify after that master key is removed. */
export async function storeRetiredKeys(db: Database, masterKey: MasterKey, until: number): Promise<void> {
  for (const { keyId: id, publicKey } of checkpointSignersOf(masterKey).slice(1)) {
    const sealed_key = masterKey.seal(JSON.stringify({ publicKey, until }), `audit key ${id}`);
    await db
      .insertInto("audit_keys")
      .values({ id, sealed_key })
      .onConflict((conflict) => conflict.column("id").doUpdateSet({ sealed_key }))
      .execute();
  }
}
