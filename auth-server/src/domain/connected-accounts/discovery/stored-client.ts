import { hash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { fromNow, NOW } from "../../../platform/database/clock.ts";
import { withRetry } from "../../../platform/database/retry.ts";
import type { Database } from "../../../platform/database/tables.ts";
import type { MasterKey } from "../../../platform/keys/master-key.ts";

/** Longer than a registration request may take. */
const LEASE_MS = 10_000;
const POLL_MS = 100;

/** One sealed value in `vendor_clients`, which is created once however many replicas ask for it. */
export class StoredClient<Value> {
  readonly #db: Database;
  readonly #masterKey: MasterKey;
  readonly #serverRef: string;
  readonly #id: string;

  constructor({ db, masterKey }: { db: Database; masterKey: MasterKey }, serverRef: string, key: string[]) {
    this.#db = db;
    this.#masterKey = masterKey;
    this.#serverRef = serverRef;
    this.#id = hash("sha256", JSON.stringify([serverRef, ...key]), "base64url");
  }

  async read(): Promise<Value | undefined> {
    const query = this.#db.selectFrom("vendor_clients").select("sealed_client").where("id", "=", this.#id);
    const sealed = (await query.executeTakeFirst())?.sealed_client;
    if (!sealed) return undefined;
    const text = this.#masterKey.tryOpen(sealed, `vendor client ${this.#id}`);
    if (text === undefined) throw new Error("the master key does not open the stored client");
    return JSON.parse(text);
  }

  /** The stored value if `isUsable` accepts it. Otherwise one caller creates another, and the others wait for that. */
  async obtain(isUsable: (value: Value) => boolean, create: () => Promise<Value>): Promise<Value> {
    const readUsable = (): Promise<Value | undefined> =>
      this.read().then((value) => (value !== undefined && isUsable(value) ? value : undefined));
    for (const deadline = performance.now() + 2 * LEASE_MS; performance.now() < deadline; await sleep(POLL_MS)) {
      const found = await readUsable();
      if (found) return found;
      if (!(await this.#acquireLease())) continue;
      try {
        return (await readUsable()) ?? (await this.#write(await create()));
      } finally {
        await this.#db.updateTable("vendor_clients").set({ leased_until: null }).where("id", "=", this.#id).execute();
      }
    }
    throw new Error("another request is still registering the client");
  }

  async discard(): Promise<void> {
    await this.#db.updateTable("vendor_clients").set({ sealed_client: null }).where("id", "=", this.#id).execute();
  }

  async #acquireLease(): Promise<boolean> {
    const leased_until = fromNow(LEASE_MS);
    const row = await this.#db
      .insertInto("vendor_clients")
      .values({ id: this.#id, server_ref: this.#serverRef, leased_until })
      .onConflict((conflict) =>
        conflict
          .column("id")
          .doUpdateSet({ leased_until })
          .where((where) =>
            where("vendor_clients.leased_until", "is", null).or("vendor_clients.leased_until", "<", NOW),
          ),
      )
      .returning("id")
      .executeTakeFirst();
    return row !== undefined;
  }

  async #write(value: Value): Promise<Value> {
    const sealed_client = this.#masterKey.seal(JSON.stringify(value), `vendor client ${this.#id}`);
    await withRetry(() =>
      this.#db.updateTable("vendor_clients").set({ sealed_client }).where("id", "=", this.#id).execute(),
    );
    return value;
  }
}
