import { type DeviceCode, findDeviceCode, POLL_SECONDS } from "../../domain/consent/device-codes.ts";
import { belongsTo, findGrant, isGrantActive } from "../../domain/grants/grants.ts";
import { NOW } from "../../platform/database/clock.ts";
import { OAuthError } from "../../platform/errors.ts";
import { hashGeneratedSecret } from "../../platform/keys/secret-hash.ts";
import type { TokenResponse } from "../access-tokens.ts";
import type { TokenRequest } from "../client-request.ts";
import {
  checkDpopBinding,
  invalidGrant,
  issueFirstTokens,
  type PersonTokenDependencies,
  revokedOrExpiredGrant,
} from "./person-tokens.ts";

/** A poll may arrive this much early without getting `slow_down`. */
const JITTER_MS = 1000;

/** The device code grant (RFC 8628 §3.4). */
export async function redeemDeviceCode(deps: PersonTokenDependencies, request: TokenRequest): Promise<TokenResponse> {
  const { client, form } = request;
  const hash = hashGeneratedSecret(form.required("device_code"));
  const deviceCode = await findDeviceCode(deps.db, hash);
  if (deviceCode?.request.clientId === client.clientId) throw await pollingError(deps, request, deviceCode);
  const grant = await findGrant(deps.db, "code_hash", hash);
  if (grant?.kind !== "device" || !belongsTo(grant, client))
    throw new OAuthError("invalid_grant", "The device_code is unknown to this client.");
  checkDpopBinding(request, grant);
  if (grant.revoked_at) throw revokedOrExpiredGrant(grant);
  if (!grant.last_used_at && !isGrantActive(grant)) throw expired();
  const response = grant.last_used_at ? undefined : await issueFirstTokens(deps, request, grant);
  if (!response) throw invalidGrant(grant.id, "The device_code has been used before.");
  return response;
}

async function pollingError(
  { db, limits }: PersonTokenDependencies,
  { reply }: TokenRequest,
  code: DeviceCode,
): Promise<OAuthError> {
  if (code.is_denied)
    return new OAuthError("access_denied", "The person said no, or policy grants them nothing.", { status: 400 });
  if (code.expires_at <= code.now) return expired();
  await limits.count(reply, "other", `device ${code.hash}`);
  if (code.now.getTime() - (code.polled_at?.getTime() ?? 0) < POLL_SECONDS * 1000 - JITTER_MS)
    return new OAuthError("slow_down", `Leave ${POLL_SECONDS} s or more between polls.`);
  await db.updateTable("device_codes").set({ polled_at: NOW }).where("hash", "=", code.hash).execute();
  return new OAuthError("authorization_pending", "The person has not answered yet.");
}

function expired(): OAuthError {
  return new OAuthError("expired_token", "The device_code has expired. Start again.");
}
