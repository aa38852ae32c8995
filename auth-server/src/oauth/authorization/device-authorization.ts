import type { FastifyInstance } from "fastify";
import {
  DEVICE_LIFETIME_SECONDS,
  findByUserCode,
  formatUserCode,
  issueDeviceCodes,
  POLL_SECONDS,
} from "../../domain/consent/device-codes.ts";
import { consentPath, savePending } from "../../domain/consent/pending.ts";
import type { Services } from "../../main/services.ts";
import { OAuthError } from "../../platform/errors.ts";
import { queryOf } from "../../platform/input.ts";
import { addressOf } from "../../platform/limits/address.ts";
import { browserContextOf } from "../../ui/browser-context.ts";
import { userCodePage } from "../../ui/pages/device.ts";
import { sendPage } from "../../ui/pages/layout.ts";
import type { ClientRequest } from "../client-request.ts";
import { scopesNamedIn } from "../scopes.ts";
import { parseRequestedAccess } from "./request.ts";

/** The device authorization endpoint (RFC 8628 §3.1). */
export async function authorizeDevice(
  authority: Services,
  { client, form, reply, isAuthenticated }: ClientRequest,
): Promise<object> {
  if (!client.grantTypes.includes("device_code"))
    throw new OAuthError("unauthorized_client", "The client's grantTypes do not include device_code.");
  // Rate limit DCR clients as unauthenticated even if they have a secret, because anyone can register one.
  if (!isAuthenticated || client.source !== "resource")
    await authority.limits.countUnauthenticated(
      reply,
      "other",
      `devices ${client.clientId} ${addressOf(reply.request)}`,
    );
  const access = await parseRequestedAccess(authority, client, { redirectUri: "" }, form);
  // /authorize treats only unknown scopes as a request for all, because MCP clients invent scopes. Here it is a typo.
  const named = scopesNamedIn(form);
  if (named.length > 0 && access.scopes.length === 0)
    throw new OAuthError("invalid_scope", "The server has none of those scopes.");
  const { deviceCode, userCode } = await issueDeviceCodes(authority, {
    ...access,
    scopes: named.length > 0 ? access.scopes : [],
    codeChallenge: "",
    mustAsk: true,
    countedAs: "",
  });
  return {
    device_code: deviceCode,
    user_code: userCode,
    verification_uri: `${authority.issuer}/device`,
    verification_uri_complete: `${authority.issuer}/device?user_code=${userCode}`,
    expires_in: DEVICE_LIFETIME_SECONDS,
    interval: POLL_SECONDS,
  };
}

/** The page where a person enters the user code. A valid code leads to the consent page, which shows it again. */
export function addDeviceVerificationPage(app: FastifyInstance, authority: Services): void {
  app.get("/device", { exposeHeadRoute: false }, async (request, reply) => {
    const { limits, db } = authority;
    const { browserHash, isNewBrowser, rateLimitKey: countedAs } = await browserContextOf(authority, reply);
    const userCode = formatUserCode(queryOf(request).get("user_code") ?? "");
    if (!userCode) return sendPage(reply, authority, userCodePage());
    // Count the attempt first and refund it on success, so that a burst of guesses cannot outrun the limit.
    const lockoutKey = addressOf(request);
    await limits.count(reply, "userCodeFailures", lockoutKey);
    const code = await findByUserCode(authority, userCode);
    if (!code) return sendPage(reply.code(404), authority, userCodePage(userCode));
    await limits.refund("userCodeFailures", lockoutKey);
    const pending = { ...code.request, countedAs, device: { hash: code.hash, userCode } };
    return reply.redirect(consentPath(await savePending(db, pending, isNewBrowser ? null : browserHash)), 303);
  });
}
