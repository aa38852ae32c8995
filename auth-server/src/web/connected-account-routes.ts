import type { FastifyInstance, FastifyReply } from "fastify";
import * as z from "zod";
import { amend, MAX_LABEL, ownAccount, unlink } from "../domain/connected-accounts/store.ts";
import { connectorsOf } from "../domain/connected-accounts/view.ts";
import type { Person } from "../domain/people/people.ts";
import type { Services } from "../main/services.ts";
import { OAuthError } from "../platform/errors.ts";
import { parseInput } from "../platform/input.ts";
import { displayable } from "../platform/text.ts";
import { lenientVisit, signedIn } from "../ui/account-context.ts";
import { verifyCsrf } from "../ui/browser-context.ts";
import { signInPath } from "../ui/pages/sign-in.ts";

type Route = { Params: { id: string } };

export const amendment = z.strictObject({
  label: z
    .string()
    .max(MAX_LABEL)
    .refine((label) => displayable(label) !== undefined, "must not be blank")
    .optional()
    .describe("If another has it, a number is added."),
  isDefault: z.literal(true).optional(),
});

/** With no change, it unlinks. */
async function act(
  { db }: Services,
  { request }: FastifyReply,
  { subject, username }: Person,
  id: string,
  change?: z.output<typeof amendment>,
): Promise<void> {
  const [account, by] = [await ownAccount(db, subject, id), { username, requestId: request.id }];
  if (change) await amend(db, account, { ...change, label: displayable(change.label) }, by);
  else await unlink(db, account, { ...by, reason: "by_person" });
}

export function addLinkedAccountForms(app: FastifyInstance, authority: Services): void {
  app.post<Route>("/account/accounts/:id", async ({ params }, reply) => {
    const visit = await lenientVisit(authority, reply);
    if (!visit.person) return reply.redirect(signInPath("/account"), 303);
    const form = verifyCsrf(authority, visit, visit.person.subject);
    const wish = form.required("do");
    const change = wish === "default" ? { isDefault: true } : { label: form.optional("label") ?? "" };
    await act(authority, reply, visit.person, params.id, wish === "unlink" ? undefined : parseInput(amendment, change));
    return reply.redirect("/account#linked", 303);
  });
}

/** No other site can send these, since each needs a preflight that is never allowed. */
export function addLinkedAccountApi(app: FastifyInstance, authority: Services): void {
  app.get("/v1/account/accounts", async (_request, reply) => ({
    connectors: await connectorsOf(authority, await signedIn(authority, reply)),
  }));
  app.patch<Route>("/v1/account/accounts/:id", async ({ params, body }, reply) => {
    const person = await signedIn(authority, reply);
    if (body instanceof URLSearchParams) throw new OAuthError("invalid_request", "The body must be application/json.");
    await act(authority, reply, person, params.id, parseInput(amendment, body));
    return reply.code(204).send();
  });
  app.delete<Route>("/v1/account/accounts/:id", async ({ params }, reply) => {
    await act(authority, reply, await signedIn(authority, reply), params.id);
    return reply.code(204).send();
  });
}
