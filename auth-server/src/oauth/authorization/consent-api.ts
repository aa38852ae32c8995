import type { FastifyInstance, FastifyReply } from "fastify";
import * as z from "zod";
import type { ClientDirectory } from "../../domain/clients/directory.ts";
import { consentContextOf } from "../../domain/consent/context.ts";
import {
  type ConsentOffer,
  type ConsentOfferDependencies,
  clientOfRequest,
  consentOfferOf,
} from "../../domain/consent/offer.ts";
import { consentPath, findByTicket, type PendingAuthorization, recordDecision } from "../../domain/consent/pending.ts";
import type { People } from "../../domain/people/people.ts";
import { OAuthError } from "../../platform/errors.ts";
import { jsonOf } from "../../platform/input.ts";
import { addressOf } from "../../platform/limits/address.ts";
import type { RateLimits } from "../../platform/limits/rate-limits.ts";

type Route = { Params: { id: string } };

interface Dependencies extends ConsentOfferDependencies {
  clients: ClientDirectory;
  people: People;
  limits: RateLimits;
}

export const consentConfirmation = z.object({ scopes: z.array(z.string()).min(1) });

function consentClosed(): OAuthError {
  return new OAuthError("not_found", "This consent has been answered or has expired. The person must start again.");
}

/**
 * The API for a custom consent page. The id is the credential, and only the signed-in person's browser receives it. The
 * custom page never sees a code: `returnTo` is a page of this server, which issues the code to that browser only.
 */
export function addConsentApi(app: FastifyInstance, deps: Dependencies): void {
  const { db, people, limits, issuer } = deps;

  async function loadConsent(
    ticket: string,
    reply: FastifyReply,
  ): Promise<{ pending: PendingAuthorization; offer: ConsentOffer }> {
    const pending = await limits.limitMisses(reply, "consent", () => findByTicket(db, ticket));
    await limits.count(reply, "other", pending?.subject ?? `consent ${addressOf(reply.request)}`);
    const person = pending?.subject && (await people.find(pending.subject));
    if (!pending || !person) throw consentClosed();
    return {
      pending,
      offer: await consentOfferOf(deps, pending, await clientOfRequest(deps, pending.request), person),
    };
  }

  async function decide(pending: PendingAuthorization, scopes: string[]): Promise<{ returnTo: string }> {
    if (!(await recordDecision(db, pending, { scopes }))) throw consentClosed();
    return { returnTo: issuer + consentPath(pending.id) };
  }

  app.get<Route>("/v1/consent/:id/context", async ({ params }, reply) => {
    const { pending, offer } = await loadConsent(params.id, reply);
    if (!offer.resource) throw consentClosed();
    return { ...consentContextOf(offer, offer.resource), expiresAt: pending.expires_at };
  });
  app.post<Route>("/v1/consent/:id/confirm", async (request, reply) => {
    const { pending, offer } = await loadConsent(request.params.id, reply);
    const { scopes } = jsonOf(
      request,
      consentConfirmation,
      "The body must be JSON with scopes, a list of one or more.",
    );
    const notOffered = scopes.find((scope) => !offer.scopes.has(scope));
    if (notOffered !== undefined)
      throw new OAuthError("invalid_scope", `The scope ${notOffered.slice(0, 128)} was not offered.`);
    return decide(pending, [...new Set(scopes)]);
  });
  app.post<Route>("/v1/consent/:id/abort", async ({ params }, reply) =>
    decide((await loadConsent(params.id, reply)).pending, []),
  );
}
