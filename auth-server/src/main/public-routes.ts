import cookie from "@fastify/cookie";
import type { FastifyInstance } from "fastify";
import { addConsentApi } from "../oauth/authorization/consent-api.ts";
import { addDeviceVerificationPage } from "../oauth/authorization/device-authorization.ts";
import { addAuthorizationRoutes } from "../oauth/authorization/routes.ts";
import { addCors } from "../oauth/cors.ts";
import { addDcrRoutes } from "../oauth/dcr-routes.ts";
import { addMintingRoute } from "../oauth/delegation/minting.ts";
import { addOAuthRoutes } from "../oauth/routes.ts";
import { addRetryAfter, recordRefusal, refusalOf } from "../platform/http.ts";
import { addAssets } from "../ui/pages/assets.ts";
import { sendPage } from "../ui/pages/layout.ts";
import { problemPage } from "../ui/pages/problem.ts";
import { addLinkingRoutes } from "../web/account-linking-routes.ts";
import { addAccountApi, addAccountPage } from "../web/account-routes.ts";
import { addAdminRoutes } from "../web/admin/routes.ts";
import { addApprovalApi, addApprovalPages } from "../web/approval-routes.ts";
import { addLinkedAccountApi, addLinkedAccountForms } from "../web/connected-account-routes.ts";
import { addConsole } from "../web/console/routes.ts";
import { addSignInRoutes } from "../web/sign-in-routes.ts";
import type { Services } from "./services.ts";

export function addPublicRoutes(app: FastifyInstance, authority: Services): void {
  if (!authority.settings.SCOPEWARD_TRUSTED_PROXIES) warnOfUntrustedProxy(app);
  addCors(app, authority.settings.SCOPEWARD_CONSENT_URL);
  addOAuthRoutes(app, authority);
  addDcrRoutes(app, authority);
  addMintingRoute(app, authority);
  addConsentApi(app, authority);
  addAdminRoutes(app, authority);
  addAssets(app, authority.brand);

  app.register(async (withCookies) => {
    await withCookies.register(cookie);
    addApprovalApi(withCookies, authority);
    addAccountApi(withCookies, authority);
    addLinkedAccountApi(withCookies, authority);
    withCookies.register(async (pages) => {
      addPageErrors(pages, authority);
      pages.addHook("onSend", async (request, reply) => {
        if (refusalOf(request)?.isFailure) await authority.limits.countRefused(reply);
      });
      addAuthorizationRoutes(pages, authority);
      addDeviceVerificationPage(pages, authority);
      addSignInRoutes(pages, authority);
      addApprovalPages(pages, authority);
      addAccountPage(pages, authority);
      addLinkingRoutes(pages, authority);
      addLinkedAccountForms(pages, authority);
      addConsole(pages, authority);
    });
  });
}

function addPageErrors(pages: FastifyInstance, authority: Services): void {
  pages.setErrorHandler((thrown, request, reply) => {
    const error = recordRefusal(request, authority.metrics, thrown);
    addRetryAfter(reply, error);
    // A 401 would need a challenge, at which a browser asks for a password.
    reply.code(error.status === 401 ? 400 : error.status);
    return sendPage(reply, authority, problemPage(error, request.id, authority.brand));
  });
}

function warnOfUntrustedProxy(app: FastifyInstance): void {
  let hasWarned = false;
  app.addHook("onRequest", ({ headers, log, ip }, _reply, done) => {
    if (!hasWarned && headers["x-forwarded-for"]) {
      hasWarned = true;
      log.warn(
        { proxy: ip },
        "SCOPEWARD_TRUSTED_PROXIES is not set, so limits take all callers behind this proxy for one",
      );
    }
    done();
  });
}
