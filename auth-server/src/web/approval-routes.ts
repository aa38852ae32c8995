import type { FastifyInstance, FastifyReply } from "fastify";
import * as z from "zod";
import { decideApproval, findApprovalFor } from "../domain/approvals/decisions.ts";
import { type PendingApprovalDependencies, pendingApprovalViewsFor } from "../domain/approvals/pending.ts";
import { type ApprovalView, approvalViewOf } from "../domain/approvals/view.ts";
import type { Person } from "../domain/people/people.ts";
import { OAuthError } from "../platform/errors.ts";
import { jsonOf } from "../platform/input.ts";
import { type BrowserDependencies, confirmedContext } from "../ui/browser-context.ts";
import { type CsrfDependencies, csrfToken, verifyCsrf } from "../ui/csrf.ts";
import { approvalPage } from "../ui/pages/approval.ts";
import type { Brand } from "../ui/pages/brand.ts";
import { sendPage } from "../ui/pages/layout.ts";
import { signInPath } from "../ui/pages/sign-in.ts";

type Route = { Params: { id: string } };

interface Dependencies extends BrowserDependencies, CsrfDependencies, PendingApprovalDependencies {
  issuer: string;
  brand: Brand;
}

export const approvalDecision = z.object({ decision: z.enum(["allow", "deny"]) });

async function decide(
  deps: Dependencies,
  reply: FastifyReply,
  person: Person,
  id: string,
  isApproved: boolean,
): Promise<ApprovalView> {
  const approval = await decideApproval(deps, person, id, isApproved, reply.request.id);
  const { subject, clientId, tool } = approval.request;
  const logFields = {
    approval: id,
    approver: person.subject,
    server: approval.row.server_ref,
    subject,
    clientId,
    tool,
  };
  reply.request.log.info(logFields, isApproved ? "a call was approved" : "a call was denied");
  return approvalViewOf(deps, approval);
}

export function addApprovalPages(app: FastifyInstance, deps: Dependencies): void {
  app.get<Route>("/approvals/:id", async ({ params: { id } }, reply) => {
    const context = await confirmedContext(deps, reply);
    if (!context.person) return reply.redirect(signInPath(`/approvals/${id}`), 303);
    const view = await approvalViewOf(deps, await findApprovalFor(deps, context.person, id));
    return sendPage(reply, deps, approvalPage(view, csrfToken(deps, context, context.person.subject)));
  });
  app.post<Route>("/approvals/:id", async ({ params: { id } }, reply) => {
    const context = await confirmedContext(deps, reply);
    if (!context.person) return reply.redirect(signInPath(`/approvals/${id}`), 303);
    const isApproved = verifyCsrf(deps, context, context.person.subject).required("decision") === "allow";
    return reply.redirect(`/approvals/${(await decide(deps, reply, context.person, id, isApproved)).id}`, 303);
  });
}

/** It needs no CSRF token: a JSON POST needs a CORS preflight, which is never allowed. */
export function addApprovalApi(app: FastifyInstance, deps: Dependencies): void {
  async function requirePerson(reply: FastifyReply): Promise<Person> {
    const { person } = await confirmedContext(deps, reply);
    if (!person)
      throw new OAuthError(
        "login_required",
        `Sign in at ${deps.issuer}/account, and send its cookie. No token can approve.`,
      );
    return person;
  }
  app.get("/v1/account/approvals", async (_request, reply) =>
    pendingApprovalViewsFor(deps, await requirePerson(reply)),
  );
  app.post<Route>("/v1/account/approvals/:id", async (request, reply) => {
    const person = await requirePerson(reply);
    const given = jsonOf(request, approvalDecision, "The body must be JSON with a decision of allow or deny.");
    return decide(deps, reply, person, request.params.id, given.decision === "allow");
  });
}
