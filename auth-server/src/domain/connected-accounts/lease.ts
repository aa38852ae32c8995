import { randomUUID } from "node:crypto";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";
import { TOKEN_TIMEOUT_MS } from "./oauth-client.ts";
import type { Account, AccountChange } from "./store.ts";

/** Longer than all the provider requests that the lease's holder may make. */
const LEASE_MS = 3 * TOKEN_TIMEOUT_MS;

/**
 * Lets only one request across all replicas use an account's refresh token, because providers rotate refresh tokens and
 * treat reuse as theft. It is a lease because a lock would hold a database connection while the provider responds.
 */
export class AccountLease {
  readonly account: Account;

  private constructor(account: Account) {
    this.account = account;
  }

  /**
   * Returns undefined if the lease is taken, if a recent failure's retry delay has not passed, or if the account has
   * changed since it was read.
   */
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

  /** Returns false if the lease was lost, as when the account has been linked again. */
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
