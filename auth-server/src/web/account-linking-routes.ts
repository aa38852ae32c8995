import { messageOf } from "@scopeward/core";
import { type NamespacedName, refOf } from "@scopeward/crds";
import type { FastifyInstance, FastifyReply } from "fastify";
import { isLinkTagFor, linkPath } from "../domain/connected-accounts/link-url.ts";
import { errorCodeOf, isValidCredential, type LinkedCredential } from "../domain/connected-accounts/oauth-client.ts";
import { accountsOf, type LinkOptions, linkAccount } from "../domain/connected-accounts/store.ts";
import { finishPendingUnlinks, type UnlinkingDependencies } from "../domain/connected-accounts/unlinking.ts";
import { accountViewOf } from "../domain/connected-accounts/view.ts";
import { pendingIdIn } from "../domain/consent/pending.ts";
import { ownSubjectsOf } from "../domain/people/asserted-subject.ts";
import type { Person } from "../domain/people/people.ts";
import type { Connector, Resource } from "../domain/tokens/resources.ts";
import { PageError } from "../platform/errors.ts";
import { queryOf } from "../platform/input.ts";
import { displayable } from "../platform/text.ts";
import { type BrowserContext, type BrowserDependencies, confirmedContext } from "../ui/browser-context.ts";
import { type CsrfDependencies, csrfToken, verifyCsrf } from "../ui/csrf.ts";
import type { Brand } from "../ui/pages/brand.ts";
import { sendPage } from "../ui/pages/layout.ts";
import { type LinkView, linkPage } from "../ui/pages/link.ts";
import { signInPath } from "../ui/pages/sign-in.ts";
import { pathWith } from "../ui/pages/tables.ts";
import { type AttemptDependencies, beginAttempt, consumeAttempt } from "./sign-in-attempts.ts";

interface Dependencies extends BrowserDependencies, CsrfDependencies, AttemptDependencies, UnlinkingDependencies {
  issuer: string;
  brand: Brand;
}

/** A signed-in person, and a server that has a connector and grants them a scope. */
interface LinkingStep {
  deps: Dependencies;
  context: BrowserContext;
  person: Person;
  resource: Resource;
  connector: Connector;
}

/** What the person asked for. It is stored as JSON in the attempt while they are at the provider. */
interface LinkRequest extends Pick<LinkOptions, "label" | "replaces"> {
  /** The consent page to return to. */
  next?: string;
}

/** The pages where a person links a third-party account to a server, by OAuth or with an API key. */
export function addLinkingRoutes(app: FastifyInstance, deps: Dependencies): void {
  const route = (method: "GET" | "POST", suffix: string, handler: (step: LinkingStep) => Promise<FastifyReply>): void =>
    void app.route<{ Params: NamespacedName }>({
      method,
      url: linkPath(":namespace/:name") + suffix,
      exposeHeadRoute: false,
      handler: async (request, reply) => {
        const ref = refOf(request.params);
        const query = queryOf(request);
        const context = await confirmedContext(deps, reply);
        const { person } = context;
        const tag = query.get("for");
        const replaces = query.get("replaces");
        if (!person) return reply.redirect(signInPath(pathWith(linkPath(ref), { for: tag, replaces })), 303);
        if (tag !== null && !isLinkTagFor(deps, tag, ref, ownSubjectsOf(person))) throw linkIsForAnotherPerson(person);
        const resource = (await deps.resources.grantedTo({ clientId: "", person })).find((one) => one.ref === ref);
        if (!resource?.connector)
          throw new PageError("not_found", "No server that you may use takes a linked account here.", {
            title: "There is nothing to link",
          });
        return handler({ deps, context, person, resource, connector: resource.connector });
      },
    });
  route("GET", "", (step) => {
    const query = queryOf(step.context.reply.request);
    return showLinkPage(
      step,
      parseLinkRequest((name) => query.get(name) ?? undefined),
      { isLinked: query.has("linked") },
    );
  });
  route("POST", "", startLinking);
  route("GET", "/callback", finishLinking);
}

function linkIsForAnotherPerson({ username, subject }: Person): PageError {
  return new PageError("access_denied", "Nothing was linked. If someone sent it to you, do not go on.", {
    title: "This link was made for someone else",
    steps: [
      "If your app is signed in as another user of yours, sign out on your account page, and open the link again.",
    ],
    facts: { "Signed in as": [username ?? subject] },
  });
}

function parseLinkRequest(parameter: (name: string) => string | undefined): LinkRequest {
  const next = parameter("next") ?? "";
  return {
    label: displayable(parameter("label")),
    replaces: /^\w{1,64}$/.exec(parameter("replaces") ?? "")?.[0],
    next: pendingIdIn(next) && next,
  };
}

async function showLinkPage(
  { deps, context, person, resource, connector }: LinkingStep,
  linkRequest: LinkRequest,
  state: Pick<LinkView, "isLinked" | "problem">,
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

/** Each connector has its own redirect URI, to prevent mix-up attacks between providers. */
function redirectUriOf({ deps, resource }: LinkingStep): string {
  return `${deps.issuer}${linkPath(resource.ref)}/callback`;
}

/** Binds an attempt to the person, the browser and the connector's current settings. */
function attemptBindingOf({ context, person, connector }: LinkingStep): { browser: string; provider: string } {
  return { browser: context.browserHash, provider: `link ${connector.binding} ${person.subject}` };
}

async function startLinking(step: LinkingStep): Promise<FastifyReply> {
  const { deps, context, person, connector } = step;
  const form = verifyCsrf(deps, context, person.subject);
  const linkRequest = parseLinkRequest((name) => form.optional(name));
  if (form.optional("binding") !== connector.binding)
    return showProblem(step, linkRequest, 400, "The server has just been changed. Check it, and try again.");
  if (connector.apiKey) {
    const value = form.optional("key")?.trim();
    if (isValidCredential(value)) return saveAccount(step, linkRequest, { value });
    return showProblem(step, linkRequest, 400, "A key must be one line of up to 8,000 plain ASCII characters.");
  }
  await finishPendingUnlinks(deps, context.reply.request.log, {
    subject: person.subject,
    server_ref: connector.serverRef,
  });
  const { state, verifier } = await beginAttempt(deps, attemptBindingOf(step), JSON.stringify(linkRequest));
  return deps.connectorClients.get(connector).then(
    (provider) => context.reply.redirect(provider.authorizationUrl(redirectUriOf(step), state, verifier), 303),
    (error) => showFailure(step, linkRequest, error),
  );
}

async function finishLinking(step: LinkingStep): Promise<FastifyReply> {
  const { deps, context, connector } = step;
  const query = queryOf(context.reply.request);
  const attempt = await consumeAttempt(deps, attemptBindingOf(step), query.get("state") ?? "");
  if (!attempt)
    return showProblem(
      step,
      {},
      400,
      "Nothing was linked: that attempt has expired, or was begun by someone else or in another browser.",
    );
  const linkRequest: LinkRequest = JSON.parse(attempt.next);
  const code = query.get("code");
  if (!code)
    return showProblem(
      step,
      linkRequest,
      403,
      `Nothing was linked: ${connector.name} answered ${errorCodeOf(query.get("error")) ?? "with no code"}.`,
    );
  return deps.connectorClients
    .get(connector)
    .then((provider) =>
      provider.hasExpectedIssuer(query)
        ? provider.exchangeCode(code, redirectUriOf(step), attempt.checks.verifier)
        : undefined,
    )
    .then(
      (linked) =>
        linked
          ? saveAccount(step, linkRequest, linked)
          : showProblem(step, linkRequest, 403, "Nothing was linked: another provider answered."),
      (error) => showFailure(step, linkRequest, error),
    );
}

async function saveAccount(
  { deps, context: { reply }, person, resource, connector }: LinkingStep,
  linkRequest: LinkRequest,
  linked: LinkedCredential,
): Promise<FastifyReply> {
  const { subject, username } = person;
  await linkAccount(deps, connector, { ...linkRequest, subject, username, requestId: reply.request.id }, linked);
  return reply.redirect(linkRequest.next ?? `${linkPath(resource.ref)}?linked`, 303);
}

function showProblem(
  step: LinkingStep,
  linkRequest: LinkRequest,
  status: number,
  problem: string,
): Promise<FastifyReply> {
  step.context.reply.code(status);
  return showLinkPage(step, linkRequest, { problem });
}

function showFailure(step: LinkingStep, linkRequest: LinkRequest, error: unknown): Promise<FastifyReply> {
  const { request } = step.context.reply;
  request.log.error({ server: step.resource.ref, cause: messageOf(error) }, "an account could not be linked");
  return showProblem(
    step,
    linkRequest,
    503,
    `Linking ${step.connector.name} failed: ${messageOf(error)}. Try again, or tell whoever runs the server.`,
  );
}
