import { messageOf } from "@scopeward/core";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { auditPaging } from "../audit/pagination.ts";
import { type ActivityDependencies, activityOfPerson } from "../domain/account-page/activity.ts";
import {
  type AccountOverviewDependencies,
  accountOverviewOf,
  connectedApps,
  disconnectApp,
  usableServers,
} from "../domain/account-page/overview.ts";
import { isForExternalServer } from "../domain/grants/external-server.ts";
import { parseQuery, queryOf } from "../platform/input.ts";
import type { AuthServerSettings } from "../platform/settings/settings.ts";
import { type AccountContextDependencies, accountPageContext, requireSignedIn } from "../ui/account-context.ts";
import { type CsrfDependencies, csrfToken, verifyCsrf } from "../ui/csrf.ts";
import { accountPage } from "../ui/pages/account.ts";
import { personActivityPage } from "../ui/pages/activity.ts";
import type { Brand } from "../ui/pages/brand.ts";
import { sendPage } from "../ui/pages/layout.ts";
import { signInPath } from "../ui/pages/sign-in.ts";
import { isAdmin } from "./console/admin-access.ts";

type AppRoute = { Params: { id: string } };

const RECENT_EVENT_COUNT = 10;

interface Dependencies
  extends AccountContextDependencies,
    CsrfDependencies,
    AccountOverviewDependencies,
    ActivityDependencies {
  settings: AuthServerSettings;
  brand: Brand;
}

function wantsDelegated(request: FastifyRequest): boolean {
  return queryOf(request).get("delegated") === "true";
}

export function addAccountPage(app: FastifyInstance, deps: Dependencies): void {
  app.get("/", (_request, reply) => reply.redirect("/account", 303));
  app.get("/account", async (request, reply) => {
    const context = await accountPageContext(deps, reply);
    if (!context.person) return reply.redirect(signInPath("/account"), 303);
    const view = {
      csrfToken: csrfToken(deps, context, context.person.subject),
      hasRevoked: queryOf(request).has("revoked"),
      wasExternal: queryOf(request).get("revoked") === "external",
      withDelegated: wantsDelegated(request),
      isAdmin: isAdmin(deps.settings, context.person),
      // Show the page even if the audit log is unavailable, so that the person can still revoke an app.
      activity: await activityOfPerson(deps, context.person, { limit: RECENT_EVENT_COUNT }).catch(
        (error) => void request.log.error({ cause: messageOf(error) }, "a person's activity could not be read"),
      ),
    };
    return sendPage(
      reply,
      deps,
      accountPage(await accountOverviewOf(deps, context.person, view.withDelegated), view, deps.brand),
    );
  });
  app.get("/account/activity", async (request, reply) => {
    const { person } = await accountPageContext(deps, reply);
    if (!person) return reply.redirect(signInPath("/account"), 303);
    const activity = await activityOfPerson(deps, person, parseQuery(auditPaging, request));
    return sendPage(reply, deps, personActivityPage(activity));
  });
  app.post<AppRoute>("/account/apps/:id/revoke", async ({ params }, reply) => {
    const context = await accountPageContext(deps, reply);
    if (!context.person) return reply.redirect(signInPath("/account"), 303);
    verifyCsrf(deps, context, context.person.subject);
    await disconnectApp(deps, context.person, params.id);
    const wasExternal = await isForExternalServer(deps, params.id);
    return reply.redirect(wasExternal ? "/account?revoked=external" : "/account?revoked", 303);
  });
}

/**
 * Authenticated by the session cookie. It needs no CSRF token: DELETE needs a CORS preflight, which is never allowed.
 */
export function addAccountApi(app: FastifyInstance, deps: Dependencies): void {
  app.get("/v1/account", async (request, reply) =>
    accountOverviewOf(deps, await requireSignedIn(deps, reply), wantsDelegated(request)),
  );
  app.get("/v1/account/apps", async (request, reply) => ({
    apps: await connectedApps(deps, await requireSignedIn(deps, reply), wantsDelegated(request)),
  }));
  app.get("/v1/account/servers", async (_request, reply) => ({
    servers: await usableServers(deps, await requireSignedIn(deps, reply)),
  }));
  app.get("/v1/account/activity", async (request, reply) =>
    activityOfPerson(deps, await requireSignedIn(deps, reply), parseQuery(auditPaging, request)),
  );
  app.delete<AppRoute>("/v1/account/apps/:id", async ({ params }, reply) => {
    await disconnectApp(deps, await requireSignedIn(deps, reply), params.id);
    return reply.code(204).send();
  });
}
