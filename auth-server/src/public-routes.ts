import cookie from "@fastify/cookie";
import type { FastifyInstance } from "fastify";
import { addAccountApi, addAccountPage } from "./account/routes.ts";
import { addLinkingRoutes } from "./accounts/linking.ts";
import { addLinkedAccountApi, addLinkedAccountForms } from "./accounts/routes.ts";
import { addAdminRoutes } from "./admin/routes.ts";
import { addApprovalApi, addApprovalPages } from "./approvals/routes.ts";
import { addConsentApi } from "./authorization/consent-api.ts";
import { addAuthorizationRoutes } from "./authorization/routes.ts";
import { addRegistrationRoutes } from "./clients/registration-routes.ts";
import { addConsole } from "./console/routes.ts";
import { addCors } from "./cors.ts";
import { addMintingRoute } from "./delegation/minting.ts";
import { addDevicePage } from "./devices/routes.ts";
import { addRetryAfter, recordRefusal, refusalOf } from "./http.ts";
import type { Authority } from "./oauth/authority.ts";
import { addOAuthRoutes } from "./oauth/routes.ts";
import { addAssets } from "./pages/assets.ts";
import { sendPage } from "./pages/layout.ts";
import { problemPage } from "./pages/problem.ts";
import { addSignInRoutes } from "./people/routes.ts";

export function addPublicRoutes(app: FastifyInstance, authority: Authority): void {
  if (!authority.settings.SCOPEWARD_TRUSTED_PROXIES) warnOfProxy(app);
  addCors(app, authority.settings.SCOPEWARD_CONSENT_URL);
  addOAuthRoutes(app, authority);
  addRegistrationRoutes(app, authority);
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
      addDevicePage(pages, authority);
      addSignInRoutes(pages, authority);
      addApprovalPages(pages, authority);
      addAccountPage(pages, authority);
      addLinkingRoutes(pages, authority);
      addLinkedAccountForms(pages, authority);
      addConsole(pages, authority);
    });
  });
}

function addPageErrors(pages: FastifyInstance, authority: Authority): void {
  pages.setErrorHandler((thrown, request, reply) => {
    const error = recordRefusal(request, authority.metrics, thrown);
    addRetryAfter(reply, error);
    // A 401 would need a challenge, at which a browser asks for a password.
    reply.code(error.status === 401 ? 400 : error.status);
    return sendPage(reply, authority, problemPage(error, request.id, authority.brand));
  });
}

function warnOfProxy(app: FastifyInstance): void {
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
