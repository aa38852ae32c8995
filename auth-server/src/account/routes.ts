import { messageOf } from "@scopeward/core";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { auditPaging } from "../audit/reading.ts";
import { isAdmin } from "../console/gate.ts";
import { parseQuery, queryOf } from "../http.ts";
import type { Authority } from "../oauth/authority.ts";
import { OAuthError } from "../oauth/errors.ts";
import { accountPage } from "../pages/account.ts";
import { sendPage } from "../pages/layout.ts";
import { ownActivityPage } from "../pages/own-activity.ts";
import { type Person, RECENT_MS } from "../people/people.ts";
import { signInPath } from "../people/routes.ts";
import { formTokenOf, postedForm, type Visit, visitOf } from "../people/visit.ts";
import { activityOfPerson } from "./activity.ts";
import { connectedApps, disconnect, overviewOf, usableServers } from "./overview.ts";

type AppRoute = { Params: { id: string } };

const LATEST = 10;

function wantsDelegated(request: FastifyRequest): boolean {
  return queryOf(request).get("delegated") === "true";
}

/** While their provider is away, a person can still revoke an app. */
async function confirmedVisit(authority: Authority, reply: FastifyReply): Promise<Visit> {
  const visit = await visitOf(authority, reply);
  const { person } = visit;
  return {
    ...visit,
    person: person && (await authority.people.confirm(person.subject, RECENT_MS).catch(() => person)),
  };
}

export function addAccountPage(app: FastifyInstance, authority: Authority): void {
  app.get("/", (_request, reply) => reply.redirect("/account", 303));
  app.get("/account", async (request, reply) => {
    const visit = await confirmedVisit(authority, reply);
    if (!visit.person) return reply.redirect(signInPath("/account"), 303);
    const view = {
      formToken: formTokenOf(authority, visit, visit.person.subject),
      hasRevoked: queryOf(request).has("revoked"),
      withDelegated: wantsDelegated(request),
      isAdmin: isAdmin(authority, visit.person),
      // Revoking an app must not depend on the trail.
      activity: await activityOfPerson(authority, visit.person, { limit: LATEST }).catch(
        (error) => void request.log.error({ cause: messageOf(error) }, "a person's activity could not be read"),
      ),
    };
    return sendPage(
      reply,
      authority,
      accountPage(await overviewOf(authority, visit.person, view.withDelegated), view, authority.brand),
    );
  });
  app.get("/account/activity", async (request, reply) => {
    const { person } = await confirmedVisit(authority, reply);
    if (!person) return reply.redirect(signInPath("/account"), 303);
    const activity = await activityOfPerson(authority, person, parseQuery(auditPaging, request));
    return sendPage(reply, authority, ownActivityPage(activity));
  });
  app.post<AppRoute>("/account/apps/:id/revoke", async ({ params }, reply) => {
    const visit = await confirmedVisit(authority, reply);
    if (!visit.person) return reply.redirect(signInPath("/account"), 303);
    postedForm(authority, visit, visit.person.subject);
    await disconnect(authority, visit.person, params.id);
    return reply.redirect("/account?revoked", 303);
  });
}

/** By the session's cookie. No other site can send the DELETE, since it needs a preflight that is never allowed. */
export function addAccountApi(app: FastifyInstance, authority: Authority): void {
  async function signedIn(reply: FastifyReply): Promise<Person> {
    const { person } = await confirmedVisit(authority, reply);
    if (!person) throw new OAuthError("login_required", `Sign in at ${authority.issuer}/account, and send its cookie.`);
    return person;
  }
  app.get("/v1/account", async (request, reply) =>
    overviewOf(authority, await signedIn(reply), wantsDelegated(request)),
  );
  app.get("/v1/account/apps", async (request, reply) => ({
    apps: await connectedApps(authority, await signedIn(reply), wantsDelegated(request)),
  }));
  app.get("/v1/account/servers", async (_request, reply) => ({
    servers: await usableServers(authority, await signedIn(reply)),
  }));
  app.get("/v1/account/activity", async (request, reply) =>
    activityOfPerson(authority, await signedIn(reply), parseQuery(auditPaging, request)),
  );
  app.delete<AppRoute>("/v1/account/apps/:id", async ({ params }, reply) => {
    await disconnect(authority, await signedIn(reply), params.id);
    return reply.code(204).send();
  });
}
