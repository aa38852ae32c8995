import type { FastifyInstance, FastifyReply } from "fastify";
import type { AuditSearchDependencies } from "../../domain/audit-search.ts";
import { isForExternalServer } from "../../domain/grants/external-server.ts";
import type { Person } from "../../domain/people/people.ts";
import { parseInput, queryOf } from "../../platform/input.ts";
import { type CsrfDependencies, csrfToken, verifyCsrf } from "../../ui/csrf.ts";
import type { Brand } from "../../ui/pages/brand.ts";
import { bidiIsolate, signOutForm } from "../../ui/pages/components.ts";
import { html } from "../../ui/pages/html.ts";
import { sendPage } from "../../ui/pages/layout.ts";
import { signInPath } from "../../ui/pages/sign-in.ts";
import { pathWith } from "../../ui/pages/tables.ts";
import { type AdminActionDependencies, redeliverAsAdmin, revokeAsAdmin } from "../admin/actions.ts";
import { selection } from "../admin/selection.ts";
import { activity, sendExport } from "./activity.ts";
import { type AdminAccessDependencies, requireAdmin } from "./admin-access.ts";
import { anomalies } from "./anomalies.ts";
import { type ApprovalsSectionDependencies, approvals } from "./approvals.ts";
import { clients } from "./clients.ts";
import { grants } from "./grants.ts";
import { overview } from "./overview.ts";
import type { Section, SectionRequest } from "./section.ts";
import { server, servers } from "./servers.ts";
import { webhooks } from "./webhooks.ts";

interface Dependencies
  extends AdminAccessDependencies,
    AdminActionDependencies,
    CsrfDependencies,
    AuditSearchDependencies,
    ApprovalsSectionDependencies {
  brand: Brand;
}

type Handler = (page: SectionRequest, person: Person, id: string) => Promise<FastifyReply>;

const TABS: [path: string, title: string, section: Section<Dependencies>][] = [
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
  ["revoked-external", "The grant is revoked. Its server is external, and accepts its tokens until they expire."],
  ["queued", "It will be delivered again in a moment."],
]);

export function addConsole(app: FastifyInstance, deps: Dependencies): void {
  /** Add every route with this function, so that each has the admin check and the CSRF check. */
  function route(method: "GET" | "POST", url: string, handler: Handler): void {
    app.route<{ Params: { id?: string } }>({
      method,
      url,
      handler: async (request, reply) => {
        const context = await requireAdmin(deps, reply);
        const given = [...queryOf(request)].map(([name, value]) => [name, value.trim()]);
        const query = Object.fromEntries(given.filter(([name, value]) => value && name !== "done"));
        if (!context) return reply.redirect(signInPath(method === "GET" ? pathWith(url, query) : "/admin"), 303);
        const { person } = context;
        if (method === "POST") verifyCsrf(deps, context, person.subject);
        const page = { query, csrfToken: csrfToken(deps, context, person.subject), reply };
        return handler(page, person, request.params.id ?? "");
      },
    });
  }

  for (const [path, title, section] of TABS) route("GET", path, withConsoleLayout(deps, path, title, section));
  route("GET", "/admin/server", withConsoleLayout(deps, "/admin/servers", "Server", server));
  route("GET", "/admin/export", (page) => sendExport(deps.slowDb, page));
  route("POST", "/admin/grants/:id/revoke", async ({ reply, query }, { subject }, grant) => {
    await revokeAsAdmin(deps, reply.request, subject, parseInput(selection, { grant }));
    const done = (await isForExternalServer(deps, grant)) ? "revoked-external" : "revoked";
    return reply.redirect(pathWith("/admin/grants", { ...query, done }), 303);
  });
  route("POST", "/admin/webhooks/:id/redeliver", async ({ reply, query }, { subject }, what) => {
    await redeliverAsAdmin(deps, reply.request, subject, what);
    return reply.redirect(pathWith("/admin/webhooks", { ...query, done: "queued" }), 303);
  });
  app.get("/admin/", (_request, reply) => reply.redirect("/admin", 303));
}

function withConsoleLayout(deps: Dependencies, tab: string, title: string, section: Section<Dependencies>): Handler {
  const links = TABS.map(
    ([path, name]) => html`<a href="${path}"${path === tab && html` aria-current="page"`}>${name}</a>`,
  );
  return async (page, person) => {
    const { reply } = page;
    const notice = NOTICES.get(queryOf(reply.request).get("done") ?? "");
    return sendPage(reply, deps, {
      title,
      headerAction: html`<div class="signed-in"><a href="/account">${bidiIsolate(person.displayName)}</a>${signOutForm(page.csrfToken, "/admin", "Sign out")}</div>`,
      navigation: html`<nav class="tabs" aria-label="Console">${links}</nav>`,
      body: html`<h1>${title}</h1>${notice && html`<p class="notice good" role="status">${notice}</p>`}${await section(deps, page)}`,
    });
  };
}
