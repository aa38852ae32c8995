import type { FastifyInstance, FastifyReply } from "fastify";
import type { Person } from "../../domain/people/people.ts";
import type { Services } from "../../main/services.ts";
import { parseInput, queryOf } from "../../platform/input.ts";
import { csrfToken, verifyCsrf } from "../../ui/browser-context.ts";
import { bidiIsolate, signOutForm } from "../../ui/pages/components.ts";
import { html } from "../../ui/pages/html.ts";
import { sendPage } from "../../ui/pages/layout.ts";
import { signInPath } from "../../ui/pages/sign-in.ts";
import { pathWith } from "../../ui/pages/tables.ts";
import { redeliverAsAdmin, revokeAsAdmin } from "../admin/actions.ts";
import { selection } from "../admin/selection.ts";
import { activity, sendExport } from "./activity.ts";
import { requireAdmin } from "./admin-access.ts";
import { anomalies } from "./anomalies.ts";
import { approvals } from "./approvals.ts";
import { clients } from "./clients.ts";
import { grants } from "./grants.ts";
import { overview } from "./overview.ts";
import type { Section, SectionRequest } from "./section.ts";
import { server, servers } from "./servers.ts";
import { webhooks } from "./webhooks.ts";

type Handler = (page: SectionRequest, person: Person, id: string) => Promise<FastifyReply>;

const TABS: [path: string, title: string, section: Section][] = [
  ["/admin", "Overview", overview],
  ["/admin/activity", "Activity", activity],
  ["/admin/servers", "Servers", servers],
  ["/admin/clients", "Clients", clients],
  ["/admin/grants", "Grants", grants],
  ["/admin/approvals", "Approvals", approvals],
  ["/admin/anomalies", "Anomalies", anomalies],
  ["/admin/webhooks", "Webhooks", webhooks],
];

const NOTICES = new Map([
  ["revoked", "The grant is revoked, with its tokens."],
  ["queued", "It will be delivered again in a moment."],
]);

export function addConsole(app: FastifyInstance, authority: Services): void {
  /** Add every route with this function, so that each has the admin check and the CSRF check. */
  function route(method: "GET" | "POST", url: string, handler: Handler): void {
    app.route<{ Params: { id?: string } }>({
      method,
      url,
      handler: async (request, reply) => {
        const context = await requireAdmin(authority, reply);
        const given = [...queryOf(request)].map(([name, value]) => [name, value.trim()]);
        const query = Object.fromEntries(given.filter(([name, value]) => value && name !== "done"));
        if (!context) return reply.redirect(signInPath(method === "GET" ? pathWith(url, query) : "/admin"), 303);
        const { person } = context;
        if (method === "POST") verifyCsrf(authority, context, person.subject);
        const formToken = csrfToken(authority, context, person.subject);
        return handler({ authority, query, formToken, reply }, person, request.params.id ?? "");
      },
    });
  }

  for (const [path, title, section] of TABS) route("GET", path, withConsoleLayout(path, title, section));
  route("GET", "/admin/server", withConsoleLayout("/admin/servers", "Server", server));
  route("GET", "/admin/export", sendExport);
  route("POST", "/admin/grants/:id/revoke", async ({ reply, query }, { subject }, grant) => {
    await revokeAsAdmin(authority, reply.request, subject, parseInput(selection, { grant }));
    return reply.redirect(pathWith("/admin/grants", { ...query, done: "revoked" }), 303);
  });
  route("POST", "/admin/webhooks/:id/redeliver", async ({ reply, query }, { subject }, what) => {
    await redeliverAsAdmin(authority, reply.request, subject, what);
    return reply.redirect(pathWith("/admin/webhooks", { ...query, done: "queued" }), 303);
  });
  app.get("/admin/", (_request, reply) => reply.redirect("/admin", 303));
}

function withConsoleLayout(tab: string, title: string, section: Section): Handler {
  const links = TABS.map(
    ([path, name]) => html`<a href="${path}"${path === tab && html` aria-current="page"`}>${name}</a>`,
  );
  return async (page, person) => {
    const { authority, reply, formToken } = page;
    const notice = NOTICES.get(queryOf(reply.request).get("done") ?? "");
    return sendPage(reply, authority, {
      title,
      headerAction: html`<div class="signed-in"><a href="/account">${bidiIsolate(person.displayName)}</a>${signOutForm(formToken, "/admin", "Sign out")}</div>`,
      navigation: html`<nav class="tabs" aria-label="Console">${links}</nav>`,
      body: html`<h1>${title}</h1>${notice && html`<p class="notice good" role="status">${notice}</p>`}${await section(page)}`,
    });
  };
}
