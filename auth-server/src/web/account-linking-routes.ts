import { messageOf } from "@scopeward/core";
import { type NamespacedName, refOf } from "@scopeward/crds";
import type { FastifyInstance, FastifyReply } from "fastify";
import { isLinkTagFor, linkPath } from "../domain/connected-accounts/link-url.ts";
import {
  ConnectorOAuthClient,
  errorCodeOf,
  isValidCredential,
  type LinkedCredential,
} from "../domain/connected-accounts/oauth-client.ts";
import { accountsOf, type LinkOptions, linkAccount } from "../domain/connected-accounts/store.ts";
import { finishPendingUnlinks } from "../domain/connected-accounts/unlinking.ts";
import { accountViewOf } from "../domain/connected-accounts/view.ts";
import { pendingIdIn } from "../domain/consent/pending.ts";
import { ownSubjectsOf } from "../domain/people/asserted-subject.ts";
import type { Person } from "../domain/people/people.ts";
import type { Connector, Resource } from "../domain/tokens/resources.ts";
import type { Services } from "../main/services.ts";
import { PageError } from "../platform/errors.ts";
import { queryOf } from "../platform/input.ts";
import { displayable } from "../platform/text.ts";
import { type BrowserContext, confirmedContext, csrfToken, verifyCsrf } from "../ui/browser-context.ts";
import { sendPage } from "../ui/pages/layout.ts";
import { type LinkView, linkPage } from "../ui/pages/link.ts";
import { signInPath } from "../ui/pages/sign-in.ts";
import { pathWith } from "../ui/pages/tables.ts";
import { beginAttempt, consumeAttempt } from "./sign-in-attempts.ts";

/** A signed-in person, before a server with a connector that grants them something. */
interface LinkingStep {
  authority: Services;
  visit: BrowserContext;
  person: Person;
  resource: Resource;
  connector: Connector;
}

/** What the person asked for, which must last while they are at the provider. */
interface LinkRequest extends Pick<LinkOptions, "label" | "replaces"> {
  /** The consent that they came from. */
  next?: string;
}

export function addLinkingRoutes(app: FastifyInstance, authority: Services): void {
  const route = (method: "GET" | "POST", suffix: string, handler: (step: LinkingStep) => Promise<FastifyReply>): void =>
    void app.route<{ Params: NamespacedName }>({
      method,
      url: linkPath(":namespace/:name") + suffix,
      exposeHeadRoute: false,
      handler: async (request, reply) => {
        const [ref, query, visit] = [refOf(request.params), queryOf(request), await confirmedContext(authority, reply)];
        const { person } = visit;
        const [tag, replaces] = [query.get("for"), query.get("replaces")];
        if (!person) return reply.redirect(signInPath(pathWith(linkPath(ref), { for: tag, replaces })), 303);
        if (tag !== null && !isLinkTagFor(authority, tag, ref, ownSubjectsOf(person)))
          throw linkIsForAnotherPerson(person);
        const resource = (await authority.resources.grantedTo({ clientId: "", person })).find((one) => one.ref === ref);
        if (!resource?.connector)
          throw new PageError("not_found", "No server that you may use takes a linked account here.", {
            title: "There is nothing to link",
          });
        return handler({ authority, visit, person, resource, connector: resource.connector });
      },
    });
  route("GET", "", (step) => {
    const query = queryOf(step.visit.reply.request);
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

function parseLinkRequest(given: (name: string) => string | undefined): LinkRequest {
  const next = given("next") ?? "";
  return {
    label: displayable(given("label")),
    replaces: /^\w{1,64}$/.exec(given("replaces") ?? "")?.[0],
    next: pendingIdIn(next) && next,
  };
}

async function showLinkPage(
  { authority, visit, person, resource, connector }: LinkingStep,
  wish: LinkRequest,
  state: Pick<LinkView, "isLinked" | "problem">,
): Promise<FastifyReply> {
  const rows = await accountsOf(authority.db, { subject: person.subject, server_ref: resource.ref });
  const accounts = rows.map((row) => accountViewOf(row, connector));
  const replaced = accounts.find(({ id }) => id === wish.replaces);
  const formToken = csrfToken(authority, visit, person.subject);
  return sendPage(
    visit.reply,
    authority,
    linkPage({ ...wish, ...state, replaced, accounts, person, resource, connector, csrfToken: formToken }),
  );
}

/** Each connector has its own, so that one provider's code cannot be passed off as another's. */
function redirectUriOf({ authority, resource }: LinkingStep): string {
  return `${authority.issuer}${linkPath(resource.ref)}/callback`;
}

/** An attempt is of no use to another person, in another browser, or once the connector has changed. */
function attemptBindingOf({ visit, person, connector }: LinkingStep): { browser: string; provider: string } {
  return { browser: visit.browserHash, provider: `link ${connector.binding} ${person.subject}` };
}

async function startLinking(step: LinkingStep): Promise<FastifyReply> {
  const { authority, visit, person, connector } = step;
  const form = verifyCsrf(authority, visit, person.subject);
  const wish = parseLinkRequest((name) => form.optional(name));
  if (form.optional("binding") !== connector.binding)
    return showProblem(step, wish, 400, "The server has just been changed. Check it, and try again.");
  if (connector.apiKey) {
    const value = form.optional("key")?.trim();
    if (isValidCredential(value)) return saveAccount(step, wish, { value });
    return showProblem(step, wish, 400, "A key must be one line of up to 8,000 plain ASCII characters.");
  }
  await finishPendingUnlinks(authority, visit.reply.request.log, {
    subject: person.subject,
    server_ref: connector.serverRef,
  });
  const { state, verifier } = await beginAttempt(authority, attemptBindingOf(step), JSON.stringify(wish));
  return ConnectorOAuthClient.of(authority, connector).then(
    (provider) => visit.reply.redirect(provider.authorizationUrl(redirectUriOf(step), state, verifier), 303),
    (error) => showFailure(step, wish, error),
  );
}

async function finishLinking(step: LinkingStep): Promise<FastifyReply> {
  const { authority, visit, connector } = step;
  const query = queryOf(visit.reply.request);
  const taken = await consumeAttempt(authority, attemptBindingOf(step), query.get("state") ?? "");
  if (!taken)
    return showProblem(
      step,
      {},
      400,
      "Nothing was linked: that attempt has expired, or was begun by someone else or in another browser.",
    );
  const wish: LinkRequest = JSON.parse(taken.next);
  const code = query.get("code");
  if (!code)
    return showProblem(
      step,
      wish,
      403,
      `Nothing was linked: ${connector.name} answered ${errorCodeOf(query.get("error")) ?? "with no code"}.`,
    );
  return ConnectorOAuthClient.of(authority, connector)
    .then((provider) =>
      provider.hasExpectedIssuer(query)
        ? provider.exchangeCode(code, redirectUriOf(step), taken.attempt.verifier)
        : undefined,
    )
    .then(
      (linked) =>
        linked
          ? saveAccount(step, wish, linked)
          : showProblem(step, wish, 403, "Nothing was linked: another provider answered."),
      (error) => showFailure(step, wish, error),
    );
}

async function saveAccount(
  { authority, visit: { reply }, person, resource, connector }: LinkingStep,
  wish: LinkRequest,
  linked: LinkedCredential,
): Promise<FastifyReply> {
  const { subject, username } = person;
  await linkAccount(authority, connector, { ...wish, subject, username, requestId: reply.request.id }, linked);
  return reply.redirect(wish.next ?? `${linkPath(resource.ref)}?linked`, 303);
}

function showProblem(step: LinkingStep, wish: LinkRequest, status: number, problem: string): Promise<FastifyReply> {
  step.visit.reply.code(status);
  return showLinkPage(step, wish, { problem });
}

function showFailure(step: LinkingStep, wish: LinkRequest, error: unknown): Promise<FastifyReply> {
  const { request } = step.visit.reply;
  request.log.error({ server: step.resource.ref, cause: messageOf(error) }, "an account could not be linked");
  return showProblem(
    step,
    wish,
    503,
    `Linking ${step.connector.name} failed: ${messageOf(error)}. Try again, or tell whoever runs the server.`,
  );
}
