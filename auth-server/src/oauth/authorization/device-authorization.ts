import type { FastifyInstance } from "fastify";
import {
  DEVICE_LIFETIME_SECONDS,
  type DeviceCodeDependencies,
  findByUserCode,
  formatUserCode,
  issueDeviceCodes,
  POLL_SECONDS,
} from "../../domain/consent/device-codes.ts";
import { consentPath, savePending } from "../../domain/consent/pending.ts";
import type { Resources } from "../../domain/tokens/resources.ts";
import { OAuthError } from "../../platform/errors.ts";
import { queryOf } from "../../platform/input.ts";
import { addressOf } from "../../platform/limits/address.ts";
import type { RateLimits } from "../../platform/limits/rate-limits.ts";
import { type BrowserDependencies, browserContextOf } from "../../ui/browser-context.ts";
import type { Brand } from "../../ui/pages/brand.ts";
import { userCodePage } from "../../ui/pages/device.ts";
import { sendPage } from "../../ui/pages/layout.ts";
import type { ClientRequest } from "../client-request.ts";
import { scopesNamedIn } from "../scopes.ts";
import { parseRequestedAccess } from "./request.ts";

export interface DeviceAuthorizationDependencies extends DeviceCodeDependencies {
  issuer: string;
  resources: Resources;
  limits: RateLimits;
}

interface PageDependencies extends BrowserDependencies, DeviceCodeDependencies {
  brand: Brand;
}

/** The device authorization endpoint (RFC 8628 §3.1). */
export async function authorizeDevice(
  deps: DeviceAuthorizationDependencies,
  { client, form, reply, isAuthenticated }: ClientRequest,
): Promise<object> {
  if (!client.grantTypes.includes("device_code"))
    throw new OAuthError("unauthorized_client", "The client's grantTypes do not include device_code.");
  // Rate limit DCR clients as unauthenticated even if they have a secret, because anyone can register one.
  if (!isAuthenticated || client.source !== "resource")
    await deps.limits.countUnauthenticated(reply, "other", `devices ${client.clientId} ${addressOf(reply.request)}`);
  const access = await parseRequestedAccess(deps.resources, client, { redirectUri: "" }, form);
  // If every requested scope is unknown, /authorize offers all scopes, because MCP clients invent scopes. On a device
  // a person types the scopes, so an unknown one is a typo and is refused.
  const named = scopesNamedIn(form);
  if (named.length > 0 && access.scopes.length === 0)
    throw new OAuthError("invalid_scope", "The server has none of those scopes.");
  const { deviceCode, userCode } = await issueDeviceCodes(deps, {
    ...access,
    scopes: named.length > 0 ? access.scopes : [],
    codeChallenge: "",
    mustAsk: true,
    countedAs: "",
  });
  return {
    device_code: deviceCode,
    user_code: userCode,
    verification_uri: `${deps.issuer}/device`,
    verification_uri_complete: `${deps.issuer}/device?user_code=${userCode}`,
    expires_in: DEVICE_LIFETIME_SECONDS,
    interval: POLL_SECONDS,
  };
}

/** The page where a person enters the user code. A valid code leads to the consent page, which shows it again. */
export function addDeviceVerificationPage(app: FastifyInstance, deps: PageDependencies): void {
  app.get("/device", { exposeHeadRoute: false }, async (request, reply) => {
    const { limits, db } = deps;
    const { browserHash, isNewBrowser, rateLimitKey: countedAs } = await browserContextOf(deps, reply);
    const userCode = formatUserCode(queryOf(request).get("user_code") ?? "");
    if (!userCode) return sendPage(reply, deps, userCodePage());
    // Count the attempt first and refund it on success, so that a burst of guesses cannot outrun the limit.
    const lockoutKey = addressOf(request);
    await limits.count(reply, "userCodeFailures", lockoutKey);
    const code = await findByUserCode(deps, userCode);
    if (!code) return sendPage(reply.code(404), deps, userCodePage(userCode));
    await limits.refund("userCodeFailures", lockoutKey);
    const pending = { ...code.request, countedAs, device: { hash: code.hash, userCode } };
    return reply.redirect(consentPath(await savePending(db, pending, isNewBrowser ? null : browserHash)), 303);
  });
}
