import type { FastifyInstance, FastifyReply } from "fastify";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import type { Client } from "../../domain/clients/client.ts";
import type { ClientDirectory } from "../../domain/clients/directory.ts";
import { identifyClient } from "../../domain/clients/identify.ts";
import { consentContextOf } from "../../domain/consent/context.ts";
import { decideDeviceCode } from "../../domain/consent/device-codes.ts";
import {
  type ConsentOffer,
  type ConsentOfferDependencies,
  canSkipConsent,
  clientOfRequest,
  consentOf,
  consentOfferOf,
} from "../../domain/consent/offer.ts";
import {
  bindToBrowser,
  closePending,
  consentPath,
  deferDecision,
  findPending,
  issueTicket,
  type PendingAuthorization,
  savePending,
} from "../../domain/consent/pending.ts";
import { type Consent, createGrant } from "../../domain/grants/grants.ts";
import { RECHECK_INTERVAL_MS } from "../../domain/people/people.ts";
import { ValidateUrlRefusal } from "../../domain/tokens/validate-url.ts";
import type { RedirectTarget } from "../../platform/database/column-types.ts";
import { OAuthError, PageError } from "../../platform/errors.ts";
import { Form } from "../../platform/form.ts";
import { recordRefusal } from "../../platform/http.ts";
import { queryOf } from "../../platform/input.ts";
import type { Metrics } from "../../platform/metrics.ts";
import type { AuthServerSettings } from "../../platform/settings/settings.ts";
import { type BrowserContext, type BrowserDependencies, browserContextOf } from "../../ui/browser-context.ts";
import { type CsrfDependencies, csrfToken, verifyCsrf } from "../../ui/csrf.ts";
import type { Brand } from "../../ui/pages/brand.ts";
import { consentPage, noAccessPage } from "../../ui/pages/consent.ts";
import { deviceAnsweredPage } from "../../ui/pages/device.ts";
import { sendPage } from "../../ui/pages/layout.ts";
import { signInPath } from "../../ui/pages/sign-in.ts";
import { parseAuthorizationRequest } from "./request.ts";
import { codeUrl, errorUrl, mayRedirectOnError } from "./response.ts";

interface Dependencies extends BrowserDependencies, CsrfDependencies, ConsentOfferDependencies {
  settings: AuthServerSettings;
  clients: ClientDirectory;
  brand: Brand;
  metrics: Metrics;
}

/** A signed-in person, and a pending authorization that is bound to their browser. */
interface ConsentStep {
  deps: Dependencies;
  context: BrowserContext;
  pending: PendingAuthorization;
  offer: ConsentOffer;
}

/** The authorization endpoint (RFC 6749 §4.1.1), and the consent page, which the device flow also uses. */
export function addAuthorizationRoutes(app: FastifyInstance, deps: Dependencies): void {
  const options = { exposeHeadRoute: false };
  app.get("/authorize", options, (_request, reply) => startAuthorization(deps, reply));
  app.get<{ Params: { id: string } }>("/consent/:id", options, ({ params }, reply) =>
    resumeAuthorization(deps, reply, params.id, askForConsent),
  );
  app.post<{ Params: { id: string } }>("/consent/:id", ({ params }, reply) =>
    resumeAuthorization(deps, reply, params.id, submitConsent),
  );
}

async function startAuthorization(deps: Dependencies, reply: FastifyReply): Promise<FastifyReply> {
  const parameters = queryOf(reply.request);
  const query = new Form(parameters);
  const {
    browserHash,
    isNewBrowser,
    rateLimitKey: countedAs,
  } = await browserContextOf(deps, reply, "authorize", parameters.get("client_id")?.slice(0, 2048));
  const { client, redirectUri } = await identifyClient(
    deps,
    query.required("client_id"),
    query.optional("redirect_uri"),
  );
  const target = { redirectUri, state: query.all("state")[0] };
  try {
    const request = await parseAuthorizationRequest(deps.resources, client, target, query);
    return reply.redirect(
      consentPath(await savePending(deps.db, { ...request, countedAs }, isNewBrowser ? null : browserHash)),
      303,
    );
  } catch (error) {
    return redirectWithError(deps, reply, client, target, error);
  }
}

async function resumeAuthorization(
  deps: Dependencies,
  reply: FastifyReply,
  id: string,
  next: (step: ConsentStep) => Promise<FastifyReply>,
): Promise<FastifyReply> {
  const context = await browserContextOf(deps, reply);
  const pending = await findPending(deps.db, id, context.browserHash);
  if (!pending) throw noLongerOpen();
  // If the identity provider cannot confirm the person, ask them to sign in. That may work, and shows the cause if not.
  const person =
    context.person && (await deps.people.confirm(context.person.subject, RECHECK_INTERVAL_MS).catch(() => undefined));
  if (!person) return reply.redirect(signInPath(consentPath(id)), 303);
  if (!(await bindToBrowser(deps.db, pending, context.browserHash))) throw noLongerOpen();
  const client = await clientOfRequest(deps, pending.request);
  let offer: ConsentOffer;
  try {
    offer = await consentOfferOf(deps, pending, client, person);
  } catch (error) {
    // Show this error as a page: it is meant for the person, and few clients display an error's description.
    if (error instanceof ValidateUrlRefusal) {
      const returnTo = pending.request.redirectUri ? errorUrl(deps.issuer, pending.request, error) : undefined;
      throw new PageError(error.code, error.message, { title: "This address cannot be used", returnTo });
    }
    return redirectWithError(deps, reply, client, pending.request, error);
  }
  return next({ deps, context, pending, offer });
}

async function askForConsent(step: ConsentStep): Promise<FastifyReply> {
  const { deps, context, pending, offer } = step;
  const { SCOPEWARD_CONSENT_URL: customPageUrl } = deps.settings;
  if (pending.decision && pending.subject === offer.person.subject)
    return completeAuthorization(step, consentOf(offer, pending.decision.scopes));
  if (await canSkipConsent(deps, offer)) return completeAuthorization(step, consentOf(offer, [...offer.scopes]), true);
  if (!customPageUrl || offer.scopes.size === 0) return showConsentPage(step);
  const url = new URL(customPageUrl);
  url.searchParams.set("id", await issueTicket(deps.db, pending, offer.person.subject));
  return context.reply.redirect(url.href, 303);
}

async function submitConsent(step: ConsentStep): Promise<FastifyReply> {
  const { deps, context, pending, offer } = step;
  const form = verifyCsrf(deps, context, offer.person.subject);
  const decision = form.required("decision");
  if (decision !== "allow" && decision !== "allow_and_link") return completeAuthorization(step, undefined);
  if (deps.settings.SCOPEWARD_CONSENT_URL)
    throw new OAuthError("access_denied", "Consent is given on your organisation's own page.");
  const consent = consentOf(offer, form.all("scope"));
  if (!consent) return showConsentPage(step, { isNothingTicked: true });
  if (decision === "allow" || !offer.requiredLinkUrl) return completeAuthorization(step, consent);
  await deferDecision(deps.db, pending, offer.person.subject, { scopes: consent.scopes });
  return context.reply.redirect(`${offer.requiredLinkUrl}&allowed=true`, 303);
}

function showConsentPage(
  { deps, context, pending, offer }: ConsentStep,
  { isNothingTicked = false } = {},
): FastifyReply {
  const { resource, scopes, person } = offer;
  const form = { action: consentPath(pending.id), csrfToken: csrfToken(deps, context, person.subject) };
  if (resource && scopes.size > 0) {
    const page = consentPage(consentContextOf(offer, resource), form, deps.brand, {
      isNothingTicked,
      needsLink: offer.requiredLinkUrl !== undefined,
    });
    return sendPage(context.reply.code(isNothingTicked ? 400 : 200), deps, page);
  }
  const { subject, username } = person;
  context.reply.request.log.info(
    { subject, username, clientId: offer.client.clientId, server: resource?.audience },
    "policy grants this person nothing",
  );
  return sendPage(context.reply.code(403), deps, noAccessPage(offer, form, deps.brand));
}

/**
 * Records the decision and returns the result. It redirects with 303: after a 307 the browser would post the form to
 * the client.
 */
async function completeAuthorization(
  { deps, context, pending, offer }: ConsentStep,
  consent: Consent | undefined,
  remembered?: true,
): Promise<FastifyReply> {
  const { request } = pending;
  const code = await deps.db.transaction().execute(async (transaction) => {
    if (!(await closePending(transaction, pending))) throw noLongerOpen();
    if (request.device && !(await decideDeviceCode(transaction, request.device.hash, consent !== undefined)))
      throw noLongerOpen();
    const grant = consent && (await createGrant(transaction, consent, request));
    await enqueueAuditEvents(transaction, {
      type: "consent",
      server: offer.resource?.ref,
      subject: offer.person.subject,
      username: offer.person.username,
      client: request.clientId,
      method: request.device ? "device_code" : "authorization_code",
      decision: grant ? "allow" : "deny",
      reason: grant ? undefined : offer.scopes.size > 0 ? "declined" : "not_granted",
      policyVersion: offer.resource?.version,
      requestId: context.reply.request.id,
      details: {
        clientName: offer.client.name,
        scopes: consent?.scopes,
        grant: grant?.id,
        remembered,
        params: offer.resource?.params,
      },
    });
    return grant?.code;
  });
  const logFields = { subject: offer.person.subject, clientId: request.clientId, server: offer.resource?.audience };
  context.reply.request.log.info({ ...logFields, scopes: consent?.scopes }, code ? "consent given" : "consent refused");
  if (request.device) return sendPage(context.reply, deps, deviceAnsweredPage(offer.client.name, code !== undefined));
  const reason =
    offer.scopes.size > 0 ? "The person said no." : "Policy grants this person none of what was asked for.";
  const url = code
    ? codeUrl(deps.issuer, request, code)
    : errorUrl(deps.issuer, request, new OAuthError("access_denied", reason));
  return context.reply.redirect(url, 303);
}

/** Sends an OAuth error to the redirect URI. A server error is rethrown, and becomes a page that can be reloaded. */
function redirectWithError(
  deps: Dependencies,
  reply: FastifyReply,
  client: Client,
  target: RedirectTarget,
  error: unknown,
): FastifyReply {
  if (!(error instanceof OAuthError) || error.status >= 500 || !target.redirectUri) throw error;
  const url = errorUrl(deps.issuer, target, error);
  if (!mayRedirectOnError(deps.settings, client, target.redirectUri))
    throw new PageError(error.code, error.message, { title: "The app's request is wrong", returnTo: url });
  recordRefusal(reply.request, deps.metrics, error);
  return reply.redirect(url, 303);
}

function noLongerOpen(): PageError {
  const message = "It has been answered, has expired, or was begun in another browser.";
  return new PageError("invalid_request", message, {
    title: "This request is no longer open",
    steps: [
      "Go back to your app. It may already be connected.",
      "If it is not, connect again, with cookies allowed for this site.",
    ],
  });
}
