import { createPrivateKey } from "node:crypto";
import { type KeySet, keySetOf, type PublicKey } from "@scopeward/core";
import { calculateJwkThumbprint, exportJWK, exportPKCS8, generateKeyPair } from "jose";
import { type CompiledQuery, sql } from "kysely";
import { batchedRead, throttledRead } from "../database/batched-read.ts";
import { NOW } from "../database/clock.ts";
import { lock } from "../database/connection.ts";
import type { Database } from "../database/tables.ts";
import type { MasterKey } from "./master-key.ts";
import { planRotation, type RotationPlan, type RotationPolicy, type ScheduledKey } from "./schedule.ts";
import type { SigningKey } from "./signing.ts";

export async function publicKeysOf(db: Database): Promise<PublicKey[]> {
  const rows = await db.selectFrom("signing_keys").select("public_key").orderBy("signs_from").execute();
  return rows.map((row) => row.public_key);
}

/** The signing keys. Postgres' clock says which one signs, so that all replicas agree. */
export class KeyRing {
  /** For the JWKS route. */
  readonly published: () => Promise<PublicKey[]> = throttledRead(() => publicKeysOf(this.#db));
  readonly #db: Database;
  readonly #masterKey: MasterKey;
  readonly #policy: RotationPolicy;
  readonly #current = batchedRead(async () => new Map([["", await this.#readSigningKey()]]));
  readonly #latest: CompiledQuery<Pick<SigningKey, "kid" | "algorithm"> & { sealed_private_key: Buffer }>;
  #decryptedKey: SigningKey | undefined;

  constructor(db: Database, masterKey: MasterKey, policy: RotationPolicy) {
    this.#db = db;
    this.#masterKey = masterKey;
    this.#policy = policy;
    this.#latest = db
      .selectFrom("signing_keys")
      .select(["kid", "algorithm", "sealed_private_key"])
      .where("signs_from", "<=", NOW)
      .orderBy("signs_from", "desc")
      .limit(1)
      .compile();
  }

  async signingKey(): Promise<SigningKey> {
    return (await this.#current("")) as SigningKey;
  }

  async #readSigningKey(): Promise<SigningKey> {
    const [row] = (await this.#db.executeQuery(this.#latest)).rows;
    if (!row) throw new Error("there is no signing key yet");
    const { kid, algorithm, sealed_private_key } = row;
    if (this.#decryptedKey?.kid === kid) return this.#decryptedKey;
    const privateKey = createPrivateKey(this.#masterKey.open(sealed_private_key, `signing key ${kid}`));
    this.#decryptedKey = { kid, algorithm, privateKey };
    return this.#decryptedKey;
  }

  async verificationKeys(): Promise<KeySet> {
    return keySetOf(await publicKeysOf(this.#db));
  }

  schedule(db = this.#db): Promise<ScheduledKey[]> {
    return db.selectFrom("signing_keys").select(["kid", "algorithm", "signs_from"]).orderBy("signs_from").execute();
  }

  /** Creates the next key if it is due, and deletes expired keys. Any number of replicas may call it at once. */
  async rotateIfDue(): Promise<void> {
    const keys = await this.schedule();
    // A replica with the wrong master key stops here, before it can add a key that no other can open.
    if (keys.length > 0) await this.signingKey();
    const { nextSignsFrom, expired } = planRotation(keys, this.#policy, await databaseTime(this.#db));
    if (nextSignsFrom || expired.length > 0)
      await this.#applyPlan((keys, now) => planRotation(keys, this.#policy, now));
  }

  /** Starts a rotation before it is due. */
  rotate(): Promise<void> {
    return this.#applyPlan((keys, now) => planRotation(keys, { ...this.#policy, rotateEveryMs: 0 }, now));
  }

  /** For a leaked key: deletes every key at once, which invalidates every token. */
  replaceAll(): Promise<void> {
    return this.#applyPlan((keys, now) => ({ nextSignsFrom: now, expired: keys.map(({ kid }) => kid) }));
  }

  async #applyPlan(plan: (keys: ScheduledKey[], now: Date) => RotationPlan): Promise<void> {
    const { algorithm } = this.#policy;
    const pair = await generateKeyPair(algorithm, { extractable: true });
    const publicKey = await exportJWK(pair.publicKey);
    const kid = await calculateJwkThumbprint(publicKey);
    const row = {
      kid,
      algorithm,
      public_key: JSON.stringify({ ...publicKey, kid, alg: algorithm, use: "sig" }),
      sealed_private_key: this.#masterKey.seal(await exportPKCS8(pair.privateKey), `signing key ${kid}`),
    };
    await this.#db.transaction().execute(async (transaction) => {
      await lock(transaction, "signing keys");
      const { nextSignsFrom, expired } = plan(await this.schedule(transaction), await databaseTime(transaction));
      if (expired.length > 0) await transaction.deleteFrom("signing_keys").where("kid", "in", expired).execute();
      if (nextSignsFrom)
        await transaction
          .insertInto("signing_keys")
          .values({ ...row, signs_from: nextSignsFrom })
          .execute();
    });
  }
}

async function databaseTime(db: Database): Promise<Date> {
  return (await db.selectNoFrom(sql<Date>`clock_timestamp()`.as("now")).executeTakeFirstOrThrow()).now;
}
