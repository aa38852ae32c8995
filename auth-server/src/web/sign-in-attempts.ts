import type { OidcChecks } from "../domain/people/providers/oidc.ts";
import { fromNow, NOW } from "../platform/database/clock.ts";
import { evictOldest, MAX_PENDING_SIGN_INS } from "../platform/database/eviction.ts";
import type { Database } from "../platform/database/tables.ts";
import type { MasterKey } from "../platform/keys/master-key.ts";
import { generateSecret, hashGeneratedSecret } from "../platform/keys/secret-hash.ts";

const LIFETIME_MS = 15 * 60_000;

export interface AttemptDependencies {
  db: Database;
  masterKey: MasterKey;
}

interface AttemptBinding {
  browser: string;
  provider: string;
}

function oidcChecksOf(masterKey: MasterKey, state: string): OidcChecks {
  return { state, nonce: masterKey.derive("nonce", state), verifier: masterKey.derive("verifier", state) };
}

/** Records that a browser is about to be sent to a provider, and where it goes afterwards. */
export async function beginAttempt(
  deps: AttemptDependencies,
  { browser, provider }: AttemptBinding,
  next: string,
): Promise<OidcChecks> {
  const state = generateSecret();
  const row = { state_hash: hashGeneratedSecret(state), browser_hash: browser, provider, next };
  const { position } = await deps.db
    .insertInto("sign_in_attempts")
    .values({ ...row, expires_at: fromNow(LIFETIME_MS) })
    .returning("position")
    .executeTakeFirstOrThrow();
  await evictOldest(deps.db, "sign_in_attempts", position, MAX_PENDING_SIGN_INS);
  return oidcChecksOf(deps.masterKey, state);
}

/** An attempt can be used once, only in the browser that began it, and only at that provider's callback. */
export async function consumeAttempt(
  deps: AttemptDependencies,
  { browser, provider }: AttemptBinding,
  state: string,
): Promise<{ checks: OidcChecks; next: string } | undefined> {
  const row = await deps.db
    .deleteFrom("sign_in_attempts")
    .where((where) => where.and({ state_hash: hashGeneratedSecret(state), browser_hash: browser, provider }))
    .where("expires_at", ">", NOW)
    .returning("next")
    .executeTakeFirst();
  return row && { checks: oidcChecksOf(deps.masterKey, state), next: row.next };
}
