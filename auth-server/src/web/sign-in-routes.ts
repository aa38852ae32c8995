import { type AuditEventInput, messageOf, personSubject } from "@scopeward/core";
import type { FastifyInstance, FastifyReply } from "fastify";
import type { AuditLog } from "../audit/audit-log.ts";
import { findPending, pendingIdIn } from "../domain/consent/pending.ts";
import { LocalUsers } from "../domain/people/providers/local-users.ts";
import { OidcProvider } from "../domain/people/providers/oidc.ts";
import {
  type IdentityProvider,
  type IdentityProviders,
  type SignIn,
  SignInRefused,
} from "../domain/people/providers/provider.ts";
import { OAuthError } from "../platform/errors.ts";
import { queryOf } from "../platform/input.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { Metrics } from "../platform/metrics.ts";
import { mayLogRefusal } from "../platform/refusal-log.ts";
import { LOCAL_PROVIDER } from "../platform/settings/local-users.ts";
import { type BrowserContext, type BrowserDependencies, browserContextOf } from "../ui/browser-context.ts";
import { type CsrfDependencies, csrfToken, verifyCsrf } from "../ui/csrf.ts";
import type { Brand } from "../ui/pages/brand.ts";
import { sendPage } from "../ui/pages/layout.ts";
import { type SignInView, signInPage, signInPath } from "../ui/pages/sign-in.ts";
import { type AttemptDependencies, beginAttempt, consumeAttempt } from "./sign-in-attempts.ts";

type ProviderRoute = { Params: { provider: string } };

interface Dependencies extends BrowserDependencies, CsrfDependencies, AttemptDependencies {
  providers: IdentityProviders;
  auditLog: AuditLog;
  brand: Brand;
  metrics: Metrics;
}

const LOCAL_RETURN_PATH =
  /^\/(approvals\/[\w-]{43}|link\/[-a-z0-9]+\/[-a-z0-9]+(\?[\w=&-]{1,160})?|admin(\/[a-z]+)?(\?[\w%&=+*.-]{0,1024})?)$/;

/** Allows only this server's own pages, so that sign-in is not an open redirect. */
function safeReturnPath(given: string | null | undefined): string {
  return given && (pendingIdIn(given) || LOCAL_RETURN_PATH.test(given)) ? given : "/account";
}

/** Sign-in with a local user's password or by SSO (OpenID Connect), and sign-out. */
export function addSignInRoutes(app: FastifyInstance, deps: Dependencies): void {
  app.get("/sign-in", async (request, reply) => {
    const query = queryOf(request);
    const view = { isSignedOut: query.has("signed-out") };
    return showSignIn(deps, await browserContextOf(deps, reply), safeReturnPath(query.get("next")), view);
  });
  app.post("/sign-in", async (_request, reply) => signInWithPassword(deps, await browserContextOf(deps, reply)));
  app.post<ProviderRoute>("/sign-in/:provider", async ({ params }, reply) =>
    startSso(deps, await browserContextOf(deps, reply), oidcProvider(deps.providers, params.provider)),
  );
  app.get<ProviderRoute>("/sign-in/:provider/callback", { exposeHeadRoute: false }, async ({ params }, reply) =>
    finishSso(deps, await browserContextOf(deps, reply), oidcProvider(deps.providers, params.provider)),
  );
  app.post("/sign-out", async (_request, reply) => {
    const context = await browserContextOf(deps, reply);
    const next = context.person && verifyCsrf(deps, context, context.person.subject).optional("next");
    if (context.person) await deps.sessions.end(reply);
    return reply.redirect(`${signInPath(safeReturnPath(next))}&signed-out`, 303);
  });
}

function oidcProvider(providers: IdentityProviders, name: string): OidcProvider {
  const provider = providers.get(name);
  if (provider instanceof OidcProvider) return provider;
  throw new OAuthError("not_found", "There is no such way to sign in.");
}

/** Never redirects to a provider by itself: the person clicks on a page that says which app is asking, and for what. */
async function showSignIn(
  deps: Dependencies,
  context: BrowserContext,
  next: string,
  view: Pick<SignInView, "problem" | "username" | "isSignedOut">,
): Promise<FastifyReply> {
  const { db, providers } = deps;
  const pending = await findPending(db, pendingIdIn(next) ?? "", context.browserHash);
  const page = signInPage({
    ...view,
    next,
    csrfToken: csrfToken(deps, context),
    requestSummary: pending?.request.summary,
    providers: [...providers.values()].filter((provider) => provider instanceof OidcProvider),
    hasLocalUsers: providers.has(LOCAL_PROVIDER),
  });
  return sendPage(context.reply, deps, page);
}

async function signInWithPassword(deps: Dependencies, context: BrowserContext): Promise<FastifyReply> {
  const { limits, providers } = deps;
  const form = verifyCsrf(deps, context);
  const username = form.optional("username")?.trim() ?? "";
  const next = safeReturnPath(form.optional("next"));
  const users = providers.get(LOCAL_PROVIDER);
  if (!(users instanceof LocalUsers)) throw new OAuthError("not_found", "There are no local users here.");
  // Count the attempt first and refund it on success, so that a burst of guesses cannot outrun the lockout.
  const lockoutKey = `${username} ${addressOf(context.reply.request)}`;
  await limits.count(context.reply, "passwordFailures", lockoutKey);
  const signIn = users.signIn(username, form.optional("password") ?? "");
  if (!signIn) {
    // Do not record an unknown username: it may be a password typed into the wrong field.
    const identity = users.lookUp(username) && { subject: personSubject(LOCAL_PROVIDER, username), username };
    await recordSignIn(deps, context, users, { ...identity, decision: "deny", reason: "wrong_credentials" });
    context.reply.code(403);
    return showSignIn(deps, context, next, { username, problem: "The username or the password is wrong." });
  }
  await limits.refund("passwordFailures", lockoutKey);
  return completeSignIn(deps, context, users, signIn, next);
}

async function startSso(deps: Dependencies, context: BrowserContext, provider: OidcProvider): Promise<FastifyReply> {
  const form = verifyCsrf(deps, context);
  const next = safeReturnPath(form.optional("next"));
  const checks = await beginAttempt(deps, { browser: context.browserHash, provider: provider.name }, next);
  return provider.authorizationUrl(checks, form.optional("ask_again") !== undefined).then(
    (url) => context.reply.redirect(url, 303),
    (error) => showFailure(deps, context, provider, next, error),
  );
}

async function finishSso(deps: Dependencies, context: BrowserContext, provider: OidcProvider): Promise<FastifyReply> {
  const query = queryOf(context.reply.request);
  const binding = { browser: context.browserHash, provider: provider.name };
  const attempt = await consumeAttempt(deps, binding, query.get("state") ?? "");
  if (!attempt) {
    const message =
      "This sign-in has expired, has been used, or was begun in another browser. Start again from your app.";
    throw new OAuthError("invalid_request", message);
  }
  return provider.handleCallback(query, attempt.checks).then(
    (signIn) => completeSignIn(deps, context, provider, signIn, attempt.next),
    (error) => showFailure(deps, context, provider, attempt.next, error),
  );
}

async function showFailure(
  deps: Dependencies,
  context: BrowserContext,
  provider: OidcProvider,
  next: string,
  error: unknown,
): Promise<FastifyReply> {
  const { request } = context.reply;
  const isRefusal = error instanceof SignInRefused;
  if (isRefusal) {
    const details = { message: error.message };
    await recordSignIn(deps, context, provider, { decision: "deny", reason: "provider_refused", details });
  } else deps.metrics.signIns.inc({ provider: provider.name, outcome: "failed" });
  if (mayLogRefusal(request, isRefusal ? "access_denied" : "temporarily_unavailable"))
    request.log[isRefusal ? "info" : "error"]({ provider: provider.name, cause: messageOf(error) }, "a sign-in failed");
  context.reply.code(isRefusal ? 403 : 503);
  const fault = `Signing in with ${provider.displayName} failed. Try again. The cause is in the log, under ${request.id}.`;
  return showSignIn(deps, context, next, { problem: isRefusal ? error.message : fault });
}

async function recordSignIn(
  { auditLog, metrics }: Dependencies,
  { reply }: BrowserContext,
  { name }: IdentityProvider,
  event: Partial<AuditEventInput>,
): Promise<void> {
  const { id: requestId, ip: address } = reply.request;
  const signIn: AuditEventInput = {
    ...event,
    type: "sign_in",
    method: name,
    requestId,
    details: { ...event.details, address },
  };
  await (event.decision === "allow"
    ? auditLog.record(signIn)
    : auditLog.recordRefusal(signIn, addressOf(reply.request)));
  metrics.signIns.inc({ provider: name, outcome: event.decision === "allow" ? "succeeded" : "refused" });
}

async function completeSignIn(
  deps: Dependencies,
  context: BrowserContext,
  provider: IdentityProvider,
  signIn: SignIn,
  next: string,
): Promise<FastifyReply> {
  const { db, people, sessions, limits } = deps;
  const { reply, browserHash } = context;
  const identity = { subject: await people.signIn(provider, signIn), username: signIn.profile.username };
  await recordSignIn(deps, context, provider, {
    ...identity,
    decision: "allow",
    details: { groups: signIn.profile.groups },
  });
  await sessions.begin(reply, identity.subject);
  reply.request.log.info(identity, "signed in");
  // A real person made the authorization request, so refund it to the rate limits of their address.
  const pending = await findPending(db, pendingIdIn(next) ?? "", browserHash);
  if (pending) {
    await limits.refund("authorize", pending.request.countedAs);
    await limits.refundAddress(reply, "authorize");
  }
  return reply.redirect(next, 303);
}
