import type { FastifyInstance, FastifyReply } from "fastify";
import * as z from "zod";
import { findOwnAccount, MAX_LABEL, unlinkAccount, updateAccount } from "../domain/connected-accounts/store.ts";
import { connectorsOf } from "../domain/connected-accounts/view.ts";
import type { Person } from "../domain/people/people.ts";
import type { Services } from "../main/services.ts";
import { OAuthError } from "../platform/errors.ts";
import { parseInput } from "../platform/input.ts";
import { displayable } from "../platform/text.ts";
import { accountPageContext, requireSignedIn } from "../ui/account-context.ts";
import { verifyCsrf } from "../ui/browser-context.ts";
import { signInPath } from "../ui/pages/sign-in.ts";

type Route = { Params: { id: string } };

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
  { db }: Services,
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

export function addLinkedAccountForms(app: FastifyInstance, authority: Services): void {
  app.post<Route>("/account/accounts/:id", async ({ params }, reply) => {
    const context = await accountPageContext(authority, reply);
    if (!context.person) return reply.redirect(signInPath("/account"), 303);
    const form = verifyCsrf(authority, context, context.person.subject);
    const action = form.required("do");
    const change = action === "default" ? { isDefault: true } : { label: form.optional("label") ?? "" };
    await updateOrUnlink(
      authority,
      reply,
      context.person,
      params.id,
      action === "unlink" ? undefined : parseInput(accountUpdate, change),
    );
    return reply.redirect("/account#linked", 303);
  });
}

/** It needs no CSRF token: PATCH and DELETE need a CORS preflight, which is never allowed. */
export function addLinkedAccountApi(app: FastifyInstance, authority: Services): void {
  app.get("/v1/account/accounts", async (_request, reply) => ({
    connectors: await connectorsOf(authority, await requireSignedIn(authority, reply)),
  }));
  app.patch<Route>("/v1/account/accounts/:id", async ({ params, body }, reply) => {
    const person = await requireSignedIn(authority, reply);
    if (body instanceof URLSearchParams) throw new OAuthError("invalid_request", "The body must be application/json.");
    await updateOrUnlink(authority, reply, person, params.id, parseInput(accountUpdate, body));
    return reply.code(204).send();
  });
  app.delete<Route>("/v1/account/accounts/:id", async ({ params }, reply) => {
    await updateOrUnlink(authority, reply, await requireSignedIn(authority, reply), params.id);
    return reply.code(204).send();
  });
}
