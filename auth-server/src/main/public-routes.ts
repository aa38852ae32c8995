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
import { addClientDocumentRoute } from "../web/client-document-routes.ts";
import { addLinkedAccountApi, addLinkedAccountForms } from "../web/connected-account-routes.ts";
import { addConsole } from "../web/console/routes.ts";
import { addSignInRoutes } from "../web/sign-in-routes.ts";
import type { Services } from "./services.ts";

export function addPublicRoutes(app: FastifyInstance, services: Services): void {
  if (!services.settings.SCOPEWARD_TRUSTED_PROXIES) warnOfUntrustedProxy(app);
  addCors(app, services.settings.SCOPEWARD_CONSENT_URL);
  addOAuthRoutes(app, services);
  addDcrRoutes(app, services);
  addMintingRoute(app, services);
  addConsentApi(app, services);
  addAdminRoutes(app, services);
  addClientDocumentRoute(app, services);
  addAssets(app, services.brand);

  app.register(async (withCookies) => {
    await withCookies.register(cookie);
    addApprovalApi(withCookies, services);
    addAccountApi(withCookies, services);
    addLinkedAccountApi(withCookies, services);
    withCookies.register(async (pages) => {
      addPageErrors(pages, services);
      pages.addHook("onSend", async (request, reply) => {
        if (refusalOf(request)?.isFailure) await services.limits.countRefused(reply);
      });
      addAuthorizationRoutes(pages, services);
      addDeviceVerificationPage(pages, services);
      addSignInRoutes(pages, services);
      addApprovalPages(pages, services);
      addAccountPage(pages, services);
      addLinkingRoutes(pages, services);
      addLinkedAccountForms(pages, services);
      addConsole(pages, services);
    });
  });
}

function addPageErrors(pages: FastifyInstance, services: Services): void {
  pages.setErrorHandler((thrown, request, reply) => {
    const error = recordRefusal(request, services.metrics, thrown);
    addRetryAfter(reply, error);
    // A 401 requires a challenge, which would make the browser prompt for a password.
    reply.code(error.status === 401 ? 400 : error.status);
    return sendPage(reply, services, problemPage(error, request.id, services.brand));
  });
}

function warnOfUntrustedProxy(app: FastifyInstance): void {
  let hasWarned = false;
  app.addHook("onRequest", ({ headers, log, ip }, _reply, done) => {
    if (!hasWarned && headers["x-forwarded-for"]) {
      hasWarned = true;
      log.warn(
        { proxy: ip },
        "SCOPEWARD_TRUSTED_PROXIES is not set, so rate limits treat all callers behind this proxy as one",
      );
    }
    done();
  });
}
