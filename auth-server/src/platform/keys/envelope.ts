import { createPrivateKey, type KeyObject } from "node:crypto";
import { CompactEncrypt, compactDecrypt, importJWK } from "jose";
import type { Database } from "../database/tables.ts";
import { stateOfJob } from "../jobs.ts";
import type { MasterKey } from "./master-key.ts";

// The operator has no master key, so it seals to a public key that is derived from it.

const PUBLISHED_AS = "envelope key";
const ALGORITHMS = { alg: "ECDH-ES", enc: "A256GCM" };
/** The PKCS #8 header of an X25519 key. */
const KEY_PREFIX = Buffer.from("302e020100300506032b656e04220420", "hex");

/** The key for the current master key comes first. */
function privateKeysOf(masterKey: MasterKey): KeyObject[] {
  return masterKey.deriveWithEach("envelopes").map((seed) =>
    createPrivateKey({
      key: Buffer.concat([KEY_PREFIX, Buffer.from(seed, "base64url")]),
      format: "der",
      type: "pkcs8",
    }),
  );
}

export async function isEnvelopeKeyPublished(db: Database): Promise<boolean> {
  return Boolean(await stateOfJob(db, PUBLISHED_AS));
}

export async function publishEnvelopeKey(db: Database, masterKey: MasterKey): Promise<void> {
  const state = privateKeysOf(masterKey)[0]?.export({ format: "jwk" }).x ?? "";
  if ((await stateOfJob(db, PUBLISHED_AS)) === state) return;
  await db
    .insertInto("jobs")
    .values({ name: PUBLISHED_AS, state })
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ state }))
    .execute();
}

export async function sealEnvelope(db: Database, text: string): Promise<Buffer> {
  const x = await stateOfJob(db, PUBLISHED_AS);
  if (!x) throw new Error("no auth server of this release has started yet");
  const key = await importJWK({ kty: "OKP", crv: "X25519", x }, ALGORITHMS.alg);
  return Buffer.from(await new CompactEncrypt(Buffer.from(text)).setProtectedHeader(ALGORITHMS).encrypt(key));
}

export async function openEnvelope(
  masterKey: MasterKey,
  sealed: Buffer,
): Promise<{ text: string; isUnderOtherKey: boolean } | undefined> {
  const options = { keyManagementAlgorithms: [ALGORITHMS.alg], contentEncryptionAlgorithms: [ALGORITHMS.enc] };
  for (const [at, key] of privateKeysOf(masterKey).entries()) {
    const opened = await compactDecrypt(sealed, key, options).catch(() => undefined);
    if (opened) return { text: Buffer.from(opened.plaintext).toString(), isUnderOtherKey: at > 0 };
  }
  return undefined;
}
