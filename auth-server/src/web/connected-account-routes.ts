import type { FastifyInstance, FastifyReply } from "fastify";
import * as z from "zod";
import { findOwnAccount, MAX_LABEL, unlinkAccount, updateAccount } from "../domain/connected-accounts/store.ts";
import { type ConnectorViewDependencies, connectorsOf } from "../domain/connected-accounts/view.ts";
import type { Person } from "../domain/people/people.ts";
import type { Database } from "../platform/database/tables.ts";
import { OAuthError } from "../platform/errors.ts";
import { parseInput } from "../platform/input.ts";
import { displayable } from "../platform/text.ts";
import { type AccountContextDependencies, accountPageContext, requireSignedIn } from "../ui/account-context.ts";
import { type CsrfDependencies, verifyCsrf } from "../ui/csrf.ts";
import { signInPath } from "../ui/pages/sign-in.ts";

type Route = { Params: { id: string } };

type Dependencies = AccountContextDependencies & CsrfDependencies & ConnectorViewDependencies;

export const accountUpdate = z.strictObject({
  label: z
    .string()
    .max(MAX_LABEL)
    .refine((label) => displayable(label) !== undefined, "must not be blank")
    .optional()
    .describe("If another account has this label, a number is added."),
  isDefault: z.literal(true).optional(),
});

/** Unlinks the account if `change` is absent. */
async function updateOrUnlink(
  db: Database,
  { request }: FastifyReply,
  { subject, username }: Person,
  id: string,
  change?: z.output<typeof accountUpdate>,
): Promise<void> {
  const account = await findOwnAccount(db, subject, id);
  const by = { username, requestId: request.id };
  if (change) await updateAccount(db, account, { ...change, label: displayable(change.label) }, by);
  else await unlinkAccount(db, account, { ...by, reason: "by_person" });
}

export function addLinkedAccountForms(app: FastifyInstance, deps: Dependencies): void {
  app.post<Route>("/account/accounts/:id", async ({ params }, reply) => {
    const context = await accountPageContext(deps, reply);
    if (!context.person) return reply.redirect(signInPath("/account"), 303);
    const form = verifyCsrf(deps, context, context.person.subject);
    const action = form.required("do");
    const change = action === "default" ? { isDefault: true } : { label: form.optional("label") ?? "" };
    await updateOrUnlink(
      deps.db,
      reply,
      context.person,
      params.id,
      action === "unlink" ? undefined : parseInput(accountUpdate, change),
    );
    return reply.redirect("/account#linked", 303);
  });
}

/** It needs no CSRF token: PATCH and DELETE need a CORS preflight, which is never allowed. */
export function addLinkedAccountApi(app: FastifyInstance, deps: Dependencies): void {
  app.get("/v1/account/accounts", async (_request, reply) => ({
    connectors: await connectorsOf(deps, await requireSignedIn(deps, reply)),
  }));
  app.patch<Route>("/v1/account/accounts/:id", async ({ params, body }, reply) => {
    const person = await requireSignedIn(deps, reply);
    if (body instanceof URLSearchParams) throw new OAuthError("invalid_request", "The body must be application/json.");
    await updateOrUnlink(deps.db, reply, person, params.id, parseInput(accountUpdate, body));
    return reply.code(204).send();
  });
  app.delete<Route>("/v1/account/accounts/:id", async ({ params }, reply) => {
    await updateOrUnlink(deps.db, reply, await requireSignedIn(deps, reply), params.id);
    return reply.code(204).send();
  });
}
