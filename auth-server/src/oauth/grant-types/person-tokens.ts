import type { UpdateQueryBuilder, UpdateResult } from "kysely";
import { sql } from "kysely";
import type { ClientDirectory } from "../../domain/clients/directory.ts";
import type { Grant } from "../../domain/grants/grants.ts";
import { RefreshToken } from "../../domain/grants/refresh-token.ts";
import { type People, type Person, RECHECK_INTERVAL_MS } from "../../domain/people/people.ts";
import { checkSameResource, grantableScopesOn, type Resources } from "../../domain/tokens/resources.ts";
import { expandRequested } from "../../domain/tokens/scopes.ts";
import { ValidateUrlRefusal } from "../../domain/tokens/validate-url.ts";
import { fromNow, NOW } from "../../platform/database/clock.ts";
import type { Database, Tables } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import type { MasterKey } from "../../platform/keys/master-key.ts";
import type { RateLimits } from "../../platform/limits/rate-limits.ts";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";
import {
  type AccessToken,
  type AccessTokenDependencies,
  type IssuanceDependencies,
  recordIssuance,
  signAccessToken,
  type TokenResponse,
} from "../access-tokens.ts";
import type { TokenRequest } from "../client-request.ts";

export interface PersonTokenDependencies extends AccessTokenDependencies, IssuanceDependencies {
  settings: AuthServerSettings;
  masterKey: MasterKey;
  clients: ClientDirectory;
  resources: Resources;
  people: People;
  limits: RateLimits;
}

type GrantUpdate = UpdateQueryBuilder<Tables, "grants", "grants", UpdateResult>;

export function invalidGrant(grantId: string, message: string): OAuthError {
  return new OAuthError("invalid_grant", message, { rateLimitKey: `grant ${grantId}` });
}

export function revokedOrExpiredGrant({ id, revoked_reason: reason }: Grant): OAuthError {
  return invalidGrant(id, reason ? `The grant has been revoked: ${reason}.` : "The grant has expired.");
}

export function checkDpopBinding({ thumbprint }: TokenRequest, { key_thumbprint: boundTo }: Grant): void {
  if (boundTo !== null && boundTo !== thumbprint)
    throw new OAuthError(
      "invalid_grant",
      "The grant is bound to a key, and this request has no DPoP proof by that key.",
    );
}

/** RFC 9449 §5: a refresh token is bound to the DPoP key, unless client authentication already protects it. */
export function dpopBindingOf({ isAuthenticated, thumbprint }: TokenRequest): Pick<Grant, "key_thumbprint"> {
  return { key_thumbprint: isAuthenticated ? null : (thumbprint ?? null) };
}

/** Redeems a grant's authorization code or device code. Undefined if a concurrent request redeemed it first. */
export async function issueFirstTokens(
  deps: PersonTokenDependencies,
  request: TokenRequest,
  grant: Grant,
): Promise<TokenResponse | undefined> {
  const token = await signForGrant(deps, request, grant, { maxAgeMs: RECHECK_INTERVAL_MS });
  // Audit before consuming the code. In an outage the code could not be restored, and a retry would look like a replay.
  const grantType = grant.kind === "device" ? "device_code" : "authorization_code";
  await recordIssuance(deps, token.response, grantType, request.reply.request);
  // Issue a refresh token even without offline_access. Clients that omit that scope would stop at the first expiry.
  const mayRefresh = request.client.grantTypes.includes("refresh_token");
  const refreshToken = mayRefresh ? RefreshToken.first(deps.masterKey, grant.id) : undefined;
  const extendMs = mayRefresh ? deps.settings.SCOPEWARD_REFRESH_LIFETIME : 0;
  const isFirst = await commitToGrant(deps.db, grant, token, extendMs, (update) =>
    update
      .set({ refresh_hash: refreshToken?.hash ?? null, ...dpopBindingOf(request) })
      .where("last_used_at", "is", null),
  );
  return isFirst ? { ...token.response, refresh_token: refreshToken?.text } : undefined;
}

/**
 * Signs a token with those scopes of the grant that policy still gives the person. It consumes nothing, so the client
 * can retry after a failure here, such as an outage of the identity provider.
 */
export async function signForGrant(
  deps: PersonTokenDependencies,
  { client, form, reply, thumbprint }: TokenRequest,
  grant: Grant,
  { maxAgeMs, requested = [] }: { maxAgeMs: number; requested?: string[] },
): Promise<AccessToken> {
  checkSameResource(form.all("resource"), grant.audience);
  await deps.limits.count(reply, "other", `grant ${grant.id}`);
  if (client.source === "registration" && !deps.clients.dcr.isHostAllowed(grant.redirect_uri))
    throw invalidGrant(grant.id, "The grant was made through a host that may no longer register here.");
  const resource = await deps.resources.find(grant.audience);
  if (!resource) throw invalidGrant(grant.id, `No MCPToolServer has the URL ${grant.audience} any more.`);
  const grantedTo = (person: Person): Set<string> =>
    grantableScopesOn(resource, { ...client, person }).intersection(new Set(grant.scopes));
  // If policy grants nothing, accept an older answer from the identity provider, because some clients retry for ever.
  const known = await deps.people.find(grant.subject);
  const person = await deps.people.confirm(
    grant.subject,
    known && grantedTo(known).size === 0 ? RECHECK_INTERVAL_MS : maxAgeMs,
  );
  if (!person) throw invalidGrant(grant.id, "The person must sign in again.");

  const granted = grantedTo(person);
  if (granted.size === 0)
    throw invalidGrant(grant.id, "Policy no longer grants this person any of the grant's scopes.");
  const narrowing = expandRequested(resource.policy, requested);
  const scopes = narrowing.size > 0 ? granted.intersection(narrowing) : granted;
  if (scopes.size === 0) {
    const message = `A refresh cannot widen a grant. This one has: ${[...granted].join(" ")}`;
    throw new OAuthError("invalid_scope", message, { rateLimitKey: `grant ${grant.id}` });
  }
  return signAccessToken(deps, { client, person, thumbprint, grantId: grant.id }, resource, scopes).catch((error) => {
    throw error instanceof ValidateUrlRefusal ? invalidGrant(grant.id, error.message) : error;
  });
}

/**
 * Applies `change` and stores the token in one statement, if the grant is still active and matches the conditions of
 * `change`. A grant expires no earlier than its tokens, so that revoking it finds them all.
 */
export async function commitToGrant(
  db: Database,
  grant: Grant,
  { row: { jti, expires_at: expiresAt, digest, content } }: AccessToken,
  extendMs: number,
  change: (update: GrantUpdate) => GrantUpdate,
): Promise<boolean> {
  const update = change(db.updateTable("grants"))
    .set({
      last_used_at: NOW,
      expires_at: sql`greatest(${fromNow(extendMs)}, ${expiresAt}, case when last_used_at is not null then expires_at end)`,
    })
    .where("id", "=", grant.id)
    .where("revoked_at", "is", null)
    .where("expires_at", ">", NOW)
    .returning("id");
  const { numInsertedOrUpdatedRows } = await db
    .with("used", () => update)
    .insertInto("access_tokens")
    .columns(["jti", "grant_id", "expires_at", "digest", "content"])
    .expression(sql`select ${jti}, id, ${expiresAt}::timestamptz, ${digest}::text, ${content}::json from used`)
    .executeTakeFirstOrThrow();
  return numInsertedOrUpdatedRows === 1n;
}
