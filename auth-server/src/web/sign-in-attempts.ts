import type { OidcChecks } from "../domain/people/providers/oidc.ts";
import type { Services } from "../main/services.ts";
import { fromNow, NOW } from "../platform/database/clock.ts";
import { evictOldest, MAX_PENDING_SIGN_INS } from "../platform/database/eviction.ts";
import { generateSecret, hashGeneratedSecret } from "../platform/keys/secret-hash.ts";

const LIFETIME_MS = 15 * 60_000;

interface AttemptBinding {
  browser: string;
  provider: string;
}

function oidcChecksOf({ masterKey }: Services, state: string): OidcChecks {
  return { state, nonce: masterKey.derive("nonce", state), verifier: masterKey.derive("verifier", state) };
}

/** Records that a browser is about to be sent to a provider, and where it goes afterwards. */
export async function beginAttempt(
  authority: Services,
  { browser, provider }: AttemptBinding,
  next: string,
): Promise<OidcChecks> {
  const state = generateSecret();
  const row = { state_hash: hashGeneratedSecret(state), browser_hash: browser, provider, next };
  const { position } = await authority.db
    .insertInto("sign_in_attempts")
    .values({ ...row, expires_at: fromNow(LIFETIME_MS) })
    .returning("position")
    .executeTakeFirstOrThrow();
  await evictOldest(authority.db, "sign_in_attempts", position, MAX_PENDING_SIGN_INS);
  return oidcChecksOf(authority, state);
}

/** An attempt can be used once, only in the browser that began it, and only at that provider's callback. */
export async function consumeAttempt(
  authority: Services,
  { browser, provider }: AttemptBinding,
  state: string,
): Promise<{ checks: OidcChecks; next: string } | undefined> {
  const row = await authority.db
    .deleteFrom("sign_in_attempts")
    .where((where) => where.and({ state_hash: hashGeneratedSecret(state), browser_hash: browser, provider }))
    .where("expires_at", ">", NOW)
    .returning("next")
    .executeTakeFirst();
  return row && { checks: oidcChecksOf(authority, state), next: row.next };
}
