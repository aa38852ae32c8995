import { sql } from "kysely";
import { type ReplayDependencies, revokeOnReplay } from "../../domain/anomalies/replays.ts";
import { belongsTo, findGrant, type Grant, isGrantActive } from "../../domain/grants/grants.ts";
import { allowsLateRetry, withLateRetry } from "../../domain/grants/late-retry.ts";
import { RefreshToken } from "../../domain/grants/refresh-token.ts";
import { fromNow } from "../../platform/database/clock.ts";
import { OAuthError } from "../../platform/errors.ts";
import { type AccessToken, recordIssuance, type TokenResponse } from "../access-tokens.ts";
import type { TokenRequest } from "../client-request.ts";
import { scopesIn } from "../scopes.ts";
import {
  checkDpopBinding,
  commitToGrant,
  dpopBindingOf,
  invalidGrant,
  type PersonTokenDependencies,
  revokedOrExpiredGrant,
  signForGrant,
} from "./person-tokens.ts";

/** Rotating the token is retried when a concurrent refresh of the same grant has rotated it first. */
const MAX_TRIES = 10;

export type RefreshTokenDependencies = PersonTokenDependencies & ReplayDependencies;

interface RotationState {
  grant: Grant;
  current: RefreshToken;
  /** Whether the presented token is past its grace period, and is accepted as a retry after a lost response. */
  isLate: boolean;
}

/** The refresh token grant (RFC 6749 §6), with rotation and replay detection. */
export async function redeemRefreshToken(
  deps: RefreshTokenDependencies,
  request: TokenRequest,
): Promise<TokenResponse> {
  const presented = RefreshToken.parse(deps.masterKey, request.form.required("refresh_token"));
  if (!presented) throw new OAuthError("invalid_grant", "The refresh token is not one that was issued here.");
  let state = await readRotationState(deps, request, presented);
  const requested = scopesIn(request.form);
  const token = await signForGrant(deps, request, state.grant, { maxAgeMs: 0, requested });
  // Audit before rotating. Otherwise a client that gets a 503 would be left with a replaced refresh token.
  await recordIssuance(deps, token.response, "refresh_token", request.reply.request);

  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const { current } = state;
    const next = current.generation === presented.generation ? current.successor() : current;
    if (await commitRefresh(deps, request, state, token, next)) return { ...token.response, refresh_token: next.text };
    state = await readRotationState(deps, request, presented);
  }
  throw new OAuthError("temporarily_unavailable", "Too many refreshes of this grant are in progress. Try again.");
}

/** An expired or revoked token costs one read and no write, because some clients retry one for ever. */
async function readRotationState(
  deps: RefreshTokenDependencies,
  request: TokenRequest,
  presented: RefreshToken,
): Promise<RotationState> {
  const { client, reply } = request;
  const grant = await findGrant(deps.db, "id", presented.grantId);
  if (!grant) throw invalidGrant(presented.grantId, "The grant has expired or been revoked.");
  if (!belongsTo(grant, client)) throw new OAuthError("invalid_grant", "The refresh token is another client's.");
  if (!isGrantActive(grant)) throw revokedOrExpiredGrant(grant);
  // Check the key before handling a replay. A stolen token is useless without its key, so it must not revoke the grant.
  checkDpopBinding(request, grant);
  const graceMs = deps.settings.SCOPEWARD_REFRESH_GRACE;
  const isLate = !presented.isWithinGrace(grant, graceMs);
  const current =
    (!isLate || allowsLateRetry(grant, presented.generation, graceMs)) && presented.liveSuccessorIn(grant);
  if (current) return { grant, current, isLate };
  // A token can be newer than its grant only if the database was restored from a backup.
  if (presented.generation >= grant.refresh_generation) throw invalidGrant(grant.id, "The refresh token is not known.");
  await revokeOnReplay(deps, grant, "refresh_token_replayed", reply.request);
  throw invalidGrant(grant.id, "The refresh token was replaced too long ago, so its grant is revoked.");
}

function commitRefresh(
  deps: RefreshTokenDependencies,
  request: TokenRequest,
  { grant, current, isLate }: RotationState,
  token: AccessToken,
  next: RefreshToken,
): Promise<boolean> {
  const { SCOPEWARD_REFRESH_LIFETIME: lifetimeMs, SCOPEWARD_REFRESH_GRACE: graceMs } = deps.settings;
  const retirements = sql<Date[]>`array(
    select at from unnest(now() || refresh_retirements) with ordinality as recent (at, behind)
    where at > ${fromNow(-graceMs)} order by behind)`;
  const rotation = { refresh_hash: next.hash, refresh_generation: next.generation, refresh_retirements: retirements };
  const lateRetry = isLate ? { refresh_late_generations: withLateRetry(grant, current.generation - 1) } : {};
  const change = next === current ? lateRetry : { ...rotation, ...dpopBindingOf(request) };
  return commitToGrant(deps.db, grant, token, next === current ? 0 : lifetimeMs, (update) =>
    update.set(change).where("refresh_hash", "=", current.hash),
  );
}
