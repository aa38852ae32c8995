import type { FastifyReply } from "fastify";
import { openSource, sealSource } from "../../domain/connected-accounts/credential-source.ts";
import { SignInChanged } from "../../domain/connected-accounts/link-form.ts";
import { redirectUriOf } from "../../domain/connected-accounts/link-url.ts";
import {
  type ConnectorOAuthClient,
  errorCodeOf,
  type LinkedCredential,
} from "../../domain/connected-accounts/oauth-client.ts";
import { finishPendingUnlinks } from "../../domain/connected-accounts/unlinking.ts";
import { queryOf } from "../../platform/input.ts";
import { beginAttempt, consumeAttempt } from "../sign-in-attempts.ts";
import { type LinkingStep, type LinkRequest, saveAccount, showFailure, showProblem } from "./step.ts";

const SIGN_IN_CHANGED = "Where you sign in, or what is asked for, has changed. Check it, and try again.";

interface StoredAttempt extends LinkRequest {
  /** With `discover`: the authorization server that the person was sent to. Only that one is given the code. */
  sealedSource?: string;
}

/** Binds an attempt to the person, the browser and the connector's current settings. */
function attemptBindingOf({ context, person, connector }: LinkingStep): { browser: string; provider: string } {
  return { browser: context.browserHash, provider: `link ${connector.binding} ${person.subject}` };
}

export async function startSignIn(
  step: LinkingStep,
  linkRequest: LinkRequest,
  shownDigest: string | undefined,
): Promise<FastifyReply> {
  const { deps, context, person, connector } = step;
  await finishPendingUnlinks(deps, context.reply.request.log, {
    subject: person.subject,
    server_ref: connector.serverRef,
  });
  return deps.connectorClients.forLinking(connector, shownDigest).then(
    (provider) => redirectToProvider(step, linkRequest, provider),
    (error) =>
      error instanceof SignInChanged
        ? showProblem(step, linkRequest, 409, SIGN_IN_CHANGED)
        : showFailure(step, linkRequest, error),
  );
}

async function redirectToProvider(
  step: LinkingStep,
  linkRequest: LinkRequest,
  provider: ConnectorOAuthClient,
): Promise<FastifyReply> {
  const { deps, context, resource } = step;
  const attempt: StoredAttempt = {
    ...linkRequest,
    sealedSource: provider.source && sealSource(deps.masterKey, provider.source),
  };
  const { state, verifier } = await beginAttempt(deps, attemptBindingOf(step), JSON.stringify(attempt));
  return context.reply.redirect(
    provider.authorizationUrl(redirectUriOf(deps.issuer, resource.ref), state, verifier),
    303,
  );
}

export async function finishSignIn(step: LinkingStep): Promise<FastifyReply> {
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
  const { sealedSource, ...linkRequest }: StoredAttempt = JSON.parse(attempt.next);
  return deps.connectorClients
    .forIssued(connector, sealedSource ? openSource(deps.masterKey, sealedSource) : undefined)
    .then((provider) => redeemAnswer(step, provider, query, attempt.checks.verifier))
    .then(
      (outcome) =>
        typeof outcome === "string"
          ? showProblem(step, linkRequest, 403, `Nothing was linked: ${outcome}.`)
          : saveAccount(step, linkRequest, outcome),
      (error) => showFailure(step, linkRequest, error),
    );
}

/** Resolves to the credential, or to why the answer has none. An error is believed only from the expected issuer. */
async function redeemAnswer(
  { deps, resource, connector }: LinkingStep,
  provider: ConnectorOAuthClient,
  answer: URLSearchParams,
  verifier: string,
): Promise<LinkedCredential | string> {
  const code = answer.get("code");
  if ((code || provider.source) && !provider.hasExpectedIssuer(answer)) return "another provider answered";
  if (!code) return `${connector.name} answered ${errorCodeOf(answer.get("error")) ?? "with no code"}`;
  return provider.exchangeCode(code, redirectUriOf(deps.issuer, resource.ref), verifier);
}
