import { messageOf } from "@scopeward/core";
import type { FastifyReply } from "fastify";
import { linkPath } from "../../domain/connected-accounts/link-url.ts";
import type { LinkedCredential } from "../../domain/connected-accounts/oauth-client.ts";
import { accountsOf, type LinkOptions, linkAccount } from "../../domain/connected-accounts/store.ts";
import type { UnlinkingDependencies } from "../../domain/connected-accounts/unlinking.ts";
import { accountViewOf } from "../../domain/connected-accounts/view.ts";
import type { Person } from "../../domain/people/people.ts";
import type { Connector, Resource } from "../../domain/tokens/resources.ts";
import type { BrowserContext, BrowserDependencies } from "../../ui/browser-context.ts";
import { type CsrfDependencies, csrfToken } from "../../ui/csrf.ts";
import type { Brand } from "../../ui/pages/brand.ts";
import { sendPage } from "../../ui/pages/layout.ts";
import { type LinkView, linkPage } from "../../ui/pages/link.ts";
import type { AttemptDependencies } from "../sign-in-attempts.ts";

export interface LinkingDependencies
  extends BrowserDependencies,
    CsrfDependencies,
    AttemptDependencies,
    UnlinkingDependencies {
  issuer: string;
  brand: Brand;
}

/** A signed-in person, and a server that has a connector and grants them a scope. */
export interface LinkingStep {
  deps: LinkingDependencies;
  context: BrowserContext;
  person: Person;
  resource: Resource;
  connector: Connector;
}

/** What the person asked for. It is stored as JSON in the attempt while they are at the provider. */
export interface LinkRequest extends Pick<LinkOptions, "label" | "replaces"> {
  /** The consent page to return to. */
  next?: string;
  /** The person has already allowed the app, so `next` returns them to it. */
  hasConsented?: boolean;
}

export async function showLinkPage(
  { deps, context, person, resource, connector }: LinkingStep,
  linkRequest: LinkRequest,
  state: Pick<LinkView, "isLinked" | "problem" | "signIn">,
): Promise<FastifyReply> {
  const rows = await accountsOf(deps.db, { subject: person.subject, server_ref: resource.ref });
  const accounts = rows.map((row) => accountViewOf(row, connector));
  const replaced = accounts.find(({ id }) => id === linkRequest.replaces);
  const token = csrfToken(deps, context, person.subject);
  return sendPage(
    context.reply,
    deps,
    linkPage({ ...linkRequest, ...state, replaced, accounts, person, resource, connector, csrfToken: token }),
  );
}

export async function saveAccount(
  { deps, context: { reply }, person, resource, connector }: LinkingStep,
  linkRequest: LinkRequest,
  linked: LinkedCredential,
): Promise<FastifyReply> {
  const { subject, username } = person;
  await linkAccount(deps, connector, { ...linkRequest, subject, username, requestId: reply.request.id }, linked);
  return reply.redirect(linkRequest.next ?? `${linkPath(resource.ref)}?linked`, 303);
}

export async function showProblem(
  step: LinkingStep,
  linkRequest: LinkRequest,
  status: number,
  problem: string,
  cause = problem,
): Promise<FastifyReply> {
  const { deps, context, resource, connector } = step;
  context.reply
    .code(status)
    .request.log[status >= 500 ? "error" : "info"]({ server: resource.ref, cause }, "an account could not be linked");
  // A vendor that has just failed is not asked again.
  const mayPreview = connector.oauth && !(connector.oauth.discover && status >= 500);
  const signIn = mayPreview ? await deps.connectorClients.preview(connector).catch(() => undefined) : undefined;
  return showLinkPage(step, linkRequest, { problem, signIn });
}

export function showFailure(step: LinkingStep, linkRequest: LinkRequest, error: unknown): Promise<FastifyReply> {
  return showProblem(
    step,
    linkRequest,
    503,
    `Linking ${step.connector.name} failed: ${messageOf(error)}. Try again, or tell whoever runs the server.`,
    messageOf(error),
  );
}
