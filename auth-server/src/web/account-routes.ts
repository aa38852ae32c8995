import { messageOf } from "@scopeward/core";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { auditPaging } from "../audit/pagination.ts";
import { activityOfPerson } from "../domain/account-page/activity.ts";
import { accountOverviewOf, connectedApps, disconnectApp, usableServers } from "../domain/account-page/overview.ts";
import type { Services } from "../main/services.ts";
import { parseQuery, queryOf } from "../platform/input.ts";
import { accountPageContext, requireSignedIn } from "../ui/account-context.ts";
import { csrfToken, verifyCsrf } from "../ui/browser-context.ts";
import { accountPage } from "../ui/pages/account.ts";
import { personActivityPage } from "../ui/pages/activity.ts";
import { sendPage } from "../ui/pages/layout.ts";
import { signInPath } from "../ui/pages/sign-in.ts";
import { isAdmin } from "./console/admin-access.ts";

type AppRoute = { Params: { id: string } };

const RECENT_EVENT_COUNT = 10;

function wantsDelegated(request: FastifyRequest): boolean {
  return queryOf(request).get("delegated") === "true";
}

export function addAccountPage(app: FastifyInstance, authority: Services): void {
  app.get("/", (_request, reply) => reply.redirect("/account", 303));
  app.get("/account", async (request, reply) => {
    const context = await accountPageContext(authority, reply);
    if (!context.person) return reply.redirect(signInPath("/account"), 303);
    const view = {
      csrfToken: csrfToken(authority, context, context.person.subject),
      hasRevoked: queryOf(request).has("revoked"),
      withDelegated: wantsDelegated(request),
      isAdmin: isAdmin(authority, context.person),
      // Show the page even if the audit log is unavailable, so that the person can still revoke an app.
      activity: await activityOfPerson(authority, context.person, { limit: RECENT_EVENT_COUNT }).catch(
        (error) => void request.log.error({ cause: messageOf(error) }, "a person's activity could not be read"),
      ),
    };
    return sendPage(
      reply,
      authority,
      accountPage(await accountOverviewOf(authority, context.person, view.withDelegated), view, authority.brand),
    );
  });
  app.get("/account/activity", async (request, reply) => {
    const { person } = await accountPageContext(authority, reply);
    if (!person) return reply.redirect(signInPath("/account"), 303);
    const activity = await activityOfPerson(authority, person, parseQuery(auditPaging, request));
    return sendPage(reply, authority, personActivityPage(activity));
  });
  app.post<AppRoute>("/account/apps/:id/revoke", async ({ params }, reply) => {
    const context = await accountPageContext(authority, reply);
    if (!context.person) return reply.redirect(signInPath("/account"), 303);
    verifyCsrf(authority, context, context.person.subject);
    await disconnectApp(authority, context.person, params.id);
    return reply.redirect("/account?revoked", 303);
  });
}

/**
 * Authenticated by the session cookie. It needs no CSRF token: DELETE needs a CORS preflight, which is never allowed.
 */
export function addAccountApi(app: FastifyInstance, authority: Services): void {
  app.get("/v1/account", async (request, reply) =>
    accountOverviewOf(authority, await requireSignedIn(authority, reply), wantsDelegated(request)),
  );
  app.get("/v1/account/apps", async (request, reply) => ({
    apps: await connectedApps(authority, await requireSignedIn(authority, reply), wantsDelegated(request)),
  }));
  app.get("/v1/account/servers", async (_request, reply) => ({
    servers: await usableServers(authority, await requireSignedIn(authority, reply)),
  }));
  app.get("/v1/account/activity", async (request, reply) =>
    activityOfPerson(authority, await requireSignedIn(authority, reply), parseQuery(auditPaging, request)),
  );
  app.delete<AppRoute>("/v1/account/apps/:id", async ({ params }, reply) => {
    await disconnectApp(authority, await requireSignedIn(authority, reply), params.id);
    return reply.code(204).send();
  });
}
