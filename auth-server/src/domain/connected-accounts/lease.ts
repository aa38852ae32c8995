import { randomUUID } from "node:crypto";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";
import { TOKEN_TIMEOUT_MS } from "./oauth-client.ts";
import type { Account, AccountChange } from "./store.ts";

/** Longer than all the requests to a provider that its holder may make. */
const LEASE_MS = 3 * TOKEN_TIMEOUT_MS;

/**
 * Providers rotate their refresh tokens and punish a second use, so one request across all replicas talks to them. It
 * holds a lease and not a lock, which would keep a connection for as long as the provider takes.
 */
export class AccountLease {
  readonly account: Account;

  private constructor(account: Account) {
    this.account = account;
  }

  /** Undefined if another has it, if it is too soon after a failure, or if the account is no longer as it was seen. */
  static async acquire(db: Database, { id, edition }: Account): Promise<AccountLease | undefined> {
    const account = await db
      .updateTable("accounts")
      .set({ lease: randomUUID(), leased_until: fromNow(LEASE_MS) })
      .where((where) => where.and({ id, edition }))
      .where((where) => where("leased_until", "is", null).or("leased_until", "<", NOW))
      .returningAll()
      .executeTakeFirst();
    return account && new AccountLease(account);
  }

  /** False if the account has been linked again meanwhile. */
  async write(db: Database, change: AccountChange): Promise<boolean> {
    const { id, lease } = this.account;
    const update = db
      .updateTable("accounts")
      .set(change)
      .where((where) => where.and({ id, lease }));
    return (await update.executeTakeFirst()).numUpdatedRows > 0n;
  }

  release(db: Database, pauseMs = 0): Promise<boolean> {
    return this.write(db, { lease: null, leased_until: pauseMs > 0 ? fromNow(pauseMs) : null });
  }
}
