import type { FastifyInstance, FastifyReply } from "fastify";
import * as z from "zod";
import { decideApproval, findApprovalFor } from "../domain/approvals/decisions.ts";
import { pendingApprovalViewsFor } from "../domain/approvals/pending.ts";
import { type ApprovalView, approvalViewOf } from "../domain/approvals/view.ts";
import type { Person } from "../domain/people/people.ts";
import type { Services } from "../main/services.ts";
import { OAuthError } from "../platform/errors.ts";
import { jsonOf } from "../platform/input.ts";
import { confirmedContext, csrfToken, verifyCsrf } from "../ui/browser-context.ts";
import { approvalPage } from "../ui/pages/approval.ts";
import { sendPage } from "../ui/pages/layout.ts";
import { signInPath } from "../ui/pages/sign-in.ts";

type Route = { Params: { id: string } };

export const approvalDecision = z.object({ decision: z.enum(["allow", "deny"]) });

async function decide(
  authority: Services,
  reply: FastifyReply,
  person: Person,
  id: string,
  isApproved: boolean,
): Promise<ApprovalView> {
  const approval = await decideApproval(authority, person, id, isApproved, reply.request.id);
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
  return approvalViewOf(authority, approval);
}

export function addApprovalPages(app: FastifyInstance, authority: Services): void {
  app.get<Route>("/approvals/:id", async ({ params: { id } }, reply) => {
    const context = await confirmedContext(authority, reply);
    if (!context.person) return reply.redirect(signInPath(`/approvals/${id}`), 303);
    const view = await approvalViewOf(authority, await findApprovalFor(authority, context.person, id));
    return sendPage(reply, authority, approvalPage(view, csrfToken(authority, context, context.person.subject)));
  });
  app.post<Route>("/approvals/:id", async ({ params: { id } }, reply) => {
    const context = await confirmedContext(authority, reply);
    if (!context.person) return reply.redirect(signInPath(`/approvals/${id}`), 303);
    const isApproved = verifyCsrf(authority, context, context.person.subject).required("decision") === "allow";
    return reply.redirect(`/approvals/${(await decide(authority, reply, context.person, id, isApproved)).id}`, 303);
  });
}

/** It needs no CSRF token: a JSON POST needs a CORS preflight, which is never allowed. */
export function addApprovalApi(app: FastifyInstance, authority: Services): void {
  async function requirePerson(reply: FastifyReply): Promise<Person> {
    const { person } = await confirmedContext(authority, reply);
    if (!person)
      throw new OAuthError(
        "login_required",
        `Sign in at ${authority.issuer}/account, and send its cookie. No token can approve.`,
      );
    return person;
  }
  app.get("/v1/account/approvals", async (_request, reply) =>
    pendingApprovalViewsFor(authority, await requirePerson(reply)),
  );
  app.post<Route>("/v1/account/approvals/:id", async (request, reply) => {
    const person = await requirePerson(reply);
    const given = jsonOf(request, approvalDecision, "The body must be JSON with a decision of allow or deny.");
    return decide(authority, reply, person, request.params.id, given.decision === "allow");
  });
}
