import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Logger, messageOf, personSubject } from "@scopeward/core";
import type { Selectable, UpdateObject } from "kysely";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { RevocationReason } from "../../platform/database/column-types.ts";
import { withRetry } from "../../platform/database/retry.ts";
import type { Database, Tables } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import { LOCAL_PROVIDER } from "../../platform/settings/local-users.ts";
import { unlinkAllOf } from "../connected-accounts/store.ts";
import { type RevokedBy, revokeAccessTokens, revokeGrants } from "../grants/revocation.ts";
import type { IdentityProvider, IdentityProviders, Profile, SignIn } from "./providers/provider.ts";

/**
 * Before a consent or an account page, the identity provider is asked again only if its last confirmation is older than
 * this.
 */
export const RECHECK_INTERVAL_MS = 5 * 60_000;
/** Longer than the three provider requests that a recheck may make. */
const LEASE_MS = 70_000;
/**
 * If a provider confirmed someone this recently but is not configured here, this may be an old replica in a rolling
 * update.
 */
const ROLLOUT_MS = 15 * 60_000;
const RECHECK_WAIT_MS = 8000;
const POLL_MS = 40;

export interface Person {
  subject: string;
  provider: string;
  username?: string;
  displayName: string;
  groups: string[];
  /** The time until the sign-in expires. Set only if the identity provider cannot be asked about the person again. */
  remainingMs?: number;
}

type Row = Selectable<Tables["people"]> & { now: Date };
type Change = UpdateObject<Tables, "people">;

const RELEASED = { lease: null, leased_until: null };

/** Each person's latest profile from their identity provider. All of their sessions and grants share it. */
export class People {
  readonly #db: Database;
  readonly #masterKey: MasterKey;
  readonly #providers: IdentityProviders;
  readonly #signInLifetimeMs: number;
  readonly #log: Logger;

  constructor(db: Database, masterKey: MasterKey, providers: IdentityProviders, signInLifetimeMs: number, log: Logger) {
    this.#log = log;
    this.#db = db;
    this.#masterKey = masterKey;
    this.#providers = providers;
    this.#signInLifetimeMs = signInLifetimeMs;
  }

  /**
   * Returns the person's subject. Keeps the stored credential if there is no new one, because some providers send it
   * only once.
   */
  async signIn({ name, issuer }: IdentityProvider, { profile, credential }: SignIn): Promise<string> {
    const subject = personSubject(name, profile.id);
    const before = await this.#read(subject);
    // The provider's name now refers to another issuer, where the same id may be a different person.
    if (before && before.issuer !== issuer) {
      await this.signOutEverywhere([subject], "person_gone");
      await unlinkAllOf(this.#db, [subject], { reason: "person_gone" });
    } else if (before && this.#remainingMs(before) === 0) await this.signOutEverywhere([subject], "sign_in_expired");
    const sealed = credential && { sealed_credential: this.#seal(subject, credential) };
    const row = { provider: name, issuer, ...columnsOf(profile), ...sealed, confirmed_at: NOW, ...RELEASED };
    await this.#db.transaction().execute(async (transaction) => {
      await transaction
        .insertInto("people")
        .values({ subject, ...row })
        .onConflict((conflict) => conflict.column("subject").doUpdateSet(row))
        .execute();
      if (before) await revokeOutdatedTokens(transaction, before, profile);
    });
    return subject;
  }

  /** Returns the stored profile, without asking the identity provider. */
  async find(subject: string): Promise<Person | undefined> {
    const row = await this.#read(subject);
    return row && this.#providerOf(row) && this.#remainingMs(row) !== 0 ? this.#personOf(row) : undefined;
  }

  /**
   * Asks the identity provider, unless it confirmed the person within `maxAgeMs`. Concurrent requests share one answer.
   */
  async confirm(subject: string, maxAgeMs: number): Promise<Person | undefined> {
    const waiting = new AbortController();
    // The provider request continues after this timeout, so that its response is not lost.
    const timeout = sleep(RECHECK_WAIT_MS, undefined, { signal: waiting.signal }).then(() => {
      throw unavailable("The identity provider is slow to answer. Try again.");
    });
    return Promise.race([timeout, this.#confirm(subject, maxAgeMs, waiting.signal)]).finally(() => waiting.abort());
  }

  async #confirm(subject: string, maxAgeMs: number, signal: AbortSignal): Promise<Person | undefined> {
    for (let since: number | undefined; ; await sleep(POLL_MS, undefined, { signal })) {
      const row = await this.#read(subject);
      if (!row) return undefined;
      const provider = this.#providerOf(row);
      if (!provider && row.provider !== LOCAL_PROVIDER && row.now.getTime() - row.confirmed_at.getTime() < ROLLOUT_MS)
        throw unavailable("The person's identity provider is not set up here. Try again.");
      if (!provider) return undefined;
      if (this.#remainingMs(row) === 0) return void (await this.signOutEverywhere([subject], "sign_in_expired"));
      since ??= row.now.getTime() - maxAgeMs;
      if (!row.sealed_credential || row.confirmed_at.getTime() > since) return this.#personOf(row);
      if (await this.#recheck(provider, row)) return this.find(subject);
    }
  }

  /** Returns how many grants were active. */
  signOutEverywhere(subjects: string[], reason: RevocationReason, by?: RevokedBy): Promise<number> {
    if (subjects.length === 0) return Promise.resolve(0);
    return this.#db.transaction().execute(async (transaction) => {
      // Grants from an ID-JAG do not depend on a sign-in, so they survive its expiry.
      const isExpiry = reason === "sign_in_expired";
      const signedOut = {
        sealed_credential: null,
        confirmed_at: new Date(0),
        ...RELEASED,
        ...(!isExpiry && { cut_off_at: NOW }),
      };
      await transaction.updateTable("people").set(signedOut).where("subject", "in", subjects).execute();
      await transaction.deleteFrom("sessions").where("subject", "in", subjects).execute();
      // Do not unlink for `person_gone`: a provider gives the same answer when a refresh token has only expired.
      if (reason === "by_admin") await unlinkAllOf(transaction, subjects, { ...by, reason });
      return revokeGrants(transaction, { subjects, exceptKind: isExpiry ? "enterprise" : undefined }, reason, by);
    });
  }

  /** The subjects of the people with this subject or username. */
  async subjectsOf(name: string): Promise<string[]> {
    const query = this.#db.selectFrom("people").select("subject");
    const rows = await query.where((where) => where("subject", "=", name).or("username", "=", name)).execute();
    return rows.map(({ subject }) => subject);
  }

  /**
   * Asks the identity provider about a person. Only one request across all replicas does so, because providers rotate
   * refresh tokens and treat reuse as theft. It takes a lease, because a lock would hold a database connection while
   * the provider responds. Returns false if another request has the lease.
   */
  async #recheck(provider: IdentityProvider, row: Row): Promise<boolean> {
    const { subject } = row;
    const lease = randomUUID();
    const leased = await this.#db
      .updateTable("people")
      .where("subject", "=", subject)
      .set({ lease, leased_until: fromNow(LEASE_MS) })
      .where((where) => where("leased_until", "is", null).or("leased_until", "<", NOW))
      .returning("sealed_credential")
      .executeTakeFirst();
    if (!leased) return false;
    const write = async (change: Change, db = this.#db): Promise<boolean> => {
      const update = db.updateTable("people").set(change).where("subject", "=", subject).where("lease", "=", lease);
      return (await update.executeTakeFirst()).numUpdatedRows > 0n;
    };
    if (!leased.sealed_credential) return write(RELEASED);

    const id = subject.slice(personSubject(provider.name, "").length);
    const credential = this.#masterKey.tryOpen(leased.sealed_credential, `credential of ${subject}`);
    const saveCredential = (next: string): Promise<boolean> =>
      withRetry(() => write({ sealed_credential: this.#seal(subject, next) }));
    const rechecking =
      credential === undefined
        ? Promise.reject(new Error("the master key does not open their credential"))
        : provider.recheck(id, credential, saveCredential);
    const answer = await rechecking.catch(async (cause) => {
      this.#log.warn({ subject, cause: messageOf(cause) }, "the identity provider could not be asked about a person");
      await write(RELEASED);
      throw unavailable("The identity provider cannot be asked now. Try again.");
    });
    if (typeof answer === "string")
      this.#log.info({ subject, answer }, "the identity provider no longer confirms a person");
    if (answer === "cannot_tell") return write({ sealed_credential: null, ...RELEASED });
    if (answer === "gone") {
      const hasLease = await write({ leased_until: fromNow(LEASE_MS) });
      if (hasLease) await this.signOutEverywhere([subject], "person_gone");
      return hasLease;
    }
    return this.#db.transaction().execute(async (transaction) => {
      const isWritten = await write({ ...columnsOf(answer), confirmed_at: NOW, ...RELEASED }, transaction);
      await revokeOutdatedTokens(transaction, row, answer);
      return isWritten;
    });
  }

  #read(subject: string): Promise<Row | undefined> {
    const query = this.#db.selectFrom("people").selectAll().select(NOW.as("now"));
    return query.where("subject", "=", subject).executeTakeFirst();
  }

  #providerOf({ provider: name, issuer }: Row): IdentityProvider | undefined {
    const provider = this.#providers.get(name);
    return provider?.issuer === issuer ? provider : undefined;
  }

  #remainingMs({ sealed_credential, confirmed_at, now }: Row): number | undefined {
    return sealed_credential ? undefined : Math.max(0, confirmed_at.getTime() + this.#signInLifetimeMs - now.getTime());
  }

  #personOf(row: Row): Person {
    const { subject, provider, username, display_name: displayName, groups } = row;
    return {
      subject,
      provider,
      username: username ?? undefined,
      displayName,
      groups,
      remainingMs: this.#remainingMs(row),
    };
  }

  #seal(subject: string, credential: string): Buffer {
    return this.#masterKey.seal(credential, `credential of ${subject}`);
  }
}

/**
 * Tokens contain the username and groups, so revoke all of the person's access tokens when they lose a group or their
 * username changes.
 */
async function revokeOutdatedTokens(
  transaction: Database,
  { subject, username, groups }: Row,
  profile: Profile,
): Promise<void> {
  const lostGroups = groups.filter((group) => !profile.groups.includes(group));
  if (lostGroups.length === 0 && (!username || username === profile.username)) return;
  await revokeAccessTokens(transaction, { subjects: [subject] });
  await enqueueAuditEvents(transaction, {
    type: "token.revoked",
    subject,
    username: profile.username,
    reason: "person_changed",
    details: { lostGroups },
  });
}

function columnsOf({ username, displayName, groups }: Profile): Pick<Row, "username" | "display_name" | "groups"> {
  return { username: username ?? null, display_name: displayName, groups };
}

function unavailable(message: string): OAuthError {
  return new OAuthError("temporarily_unavailable", message);
}
