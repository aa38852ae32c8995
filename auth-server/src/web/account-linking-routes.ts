import { type NamespacedName, refOf } from "@scopeward/crds";
import type { FastifyInstance, FastifyReply } from "fastify";
import { bindingDigestOf } from "../domain/connected-accounts/link-form.ts";
import { isLinkTagFor, linkPath } from "../domain/connected-accounts/link-url.ts";
import { isValidCredential } from "../domain/connected-accounts/oauth-client.ts";
import { pendingIdIn } from "../domain/consent/pending.ts";
import { ownSubjectsOf } from "../domain/people/asserted-subject.ts";
import type { Person } from "../domain/people/people.ts";
import { PageError } from "../platform/errors.ts";
import { queryOf } from "../platform/input.ts";
import { displayable } from "../platform/text.ts";
import { confirmedContext } from "../ui/browser-context.ts";
import { verifyCsrf } from "../ui/csrf.ts";
import { signInPath } from "../ui/pages/sign-in.ts";
import { pathWith } from "../ui/pages/tables.ts";
import { finishSignIn, startSignIn } from "./linking/provider-sign-in.ts";
import {
  type LinkingDependencies,
  type LinkingStep,
  type LinkRequest,
  saveAccount,
  showFailure,
  showLinkPage,
  showProblem,
} from "./linking/step.ts";

/** The pages where a person links a third-party account to a server, by OAuth or with an API key. */
export function addLinkingRoutes(app: FastifyInstance, deps: LinkingDependencies): void {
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
  route("GET", "", offerLinking);
  route("POST", "", startLinking);
  route("GET", "/callback", finishSignIn);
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
    hasConsented: parameter("allowed") !== undefined,
  };
}

async function offerLinking(step: LinkingStep): Promise<FastifyReply> {
  const { deps, context, connector } = step;
  const query = queryOf(context.reply.request);
  const linkRequest = parseLinkRequest((name) => query.get(name) ?? undefined);
  const isLinked = query.has("linked");
  if (!connector.oauth) return showLinkPage(step, linkRequest, { isLinked });
  return deps.connectorClients.preview(connector).then(
    (signIn) => showLinkPage(step, linkRequest, { isLinked, signIn }),
    (error) => (isLinked ? showLinkPage(step, linkRequest, { isLinked }) : showFailure(step, linkRequest, error)),
  );
}

async function startLinking(step: LinkingStep): Promise<FastifyReply> {
  const { deps, context, person, connector } = step;
  const form = verifyCsrf(deps, context, person.subject);
  const linkRequest = parseLinkRequest((name) => form.optional(name));
  if (form.optional("binding") !== bindingDigestOf(connector))
    return showProblem(step, linkRequest, 400, "The server has just been changed. Check it, and try again.");
  if (connector.apiKey) {
    const value = form.optional("key")?.trim();
    if (isValidCredential(value)) return saveAccount(step, linkRequest, { value });
    return showProblem(step, linkRequest, 400, "A key must be one line of up to 8,000 plain ASCII characters.");
  }
  return startSignIn(step, linkRequest, form.optional("shown"));
}
