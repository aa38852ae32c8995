import type { Allowed, Evaluation, Obligations, ToolCall } from "@scopeward/core";
import type { AuthContext, CachedToken } from "../authn/authenticator.ts";
import type { RequestInfo } from "../authn/request-info.ts";
import type { Accounts } from "../connected-accounts/accounts.ts";
import type { CachedCredential } from "../connected-accounts/credential-cache.ts";
import type { UrlElicitation } from "../connected-accounts/url-elicitation.ts";
import type { Call } from "../mcp/request/call.ts";
import { Refusal } from "../platform/refusal.ts";
import type { ResolvedCall } from "../sessions/resolve-handles.ts";
import type { Approvals, ClaimedApproval } from "./approvals.ts";
import { evaluateCall, refusalFor } from "./check-policy.ts";
import type { DryRunEvaluator } from "./dry-run-evaluator.ts";
import type { HeldCall } from "./held-call.ts";
import { LookupThrottle } from "./lookup-throttle.ts";
import { CredentialRefused, type Pins } from "./pins/pins.ts";
import type { FindToolSource } from "./pins/tool-source.ts";
import type { RateLimiter } from "./rate-limiter.ts";
import { refusalBy } from "./rule-refusal.ts";

declare const authorized: unique symbol;

/** Proof that a call has passed every check. Only the Authorizer creates one, and an Upstream sends nothing without one. */
export interface Permit {
  readonly [authorized]: true;
  readonly auth: AuthContext;
  readonly call: Call;
  readonly approval?: ClaimedApproval;
  /** The person's linked accounts and the credential to send, if the server has a connector. */
  readonly linked?: CachedCredential;
}

export interface AuthorizationRequest extends RequestInfo {
  readonly token: CachedToken;
  readonly auth: AuthContext;
  readonly toolCalls: readonly ToolCall[];
  /** The call as the server is to receive it. */
  readonly outgoing: Call;
  /** The linked account that the call's arguments chose. */
  readonly account: string | undefined;
  readonly heldCall: HeldCall;
  readonly resolved: ResolvedCall;
}

/** Validates the token again after a wait. It throws a Refusal if the token is no longer valid, or the caller has gone. */
export type Revalidate = () => AuthContext;

interface Dependencies {
  pins: Pins;
  findToolSource: FindToolSource;
  rateLimiter: RateLimiter;
  approvals: Approvals;
  dryRuns: DryRunEvaluator;
  accounts: Accounts;
  elicitation: UrlElicitation;
}

type FoundCredential = ReturnType<Accounts["findCredential"]>;

/** Runs the authorization checks in order: scopes, rules, linked account, pinned tools, rate limits, approval. */
export class Authorizer {
  readonly #dependencies: Dependencies;
  readonly #throttle = new LookupThrottle();

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
  }

  /** Throws a Refusal. It returns a promise only if it must ask the auth server or the MCP server. */
  authorize(request: AuthorizationRequest, revalidate: Revalidate): Permit | Promise<Permit> {
    const { auth, outgoing, toolCalls } = request;
    const { pins, elicitation } = this.#dependencies;
    const evaluation = evaluateCall(auth, outgoing, toolCalls);
    // A handshake or a cancellation takes effect once its batch passes the scope check, even if a rule then refuses it.
    const hasScopes = evaluation.outcome === "allow" || "applied" in evaluation;
    const [first] = outgoing.messages;
    if (hasScopes && first?.name === "initialize") elicitation.noteHandshake(auth.caller, first);
    const keysToCancel = hasScopes ? applyCancellations(request) : undefined;
    const allowed = this.#requireAllowed(auth, request, evaluation);

    const { subject } = auth.caller;
    const needsAccount = auth.server.document.connector && outgoing.messages.some(({ targets }) => targets.length > 0);
    if (needsAccount || allowed.approvals.length > 0) this.#throttle.check(subject);
    const linked = this.#findCredential(auth, request, revalidate);
    const mustWait =
      linked instanceof Promise ||
      keysToCancel !== undefined ||
      allowed.limits.length > 0 ||
      allowed.approvals.length > 0 ||
      pins.appliesTo(auth.server, toolCalls);
    if (!mustWait) return this.#permit(auth, request, allowed, linked, undefined);
    return this.#runAsyncChecks(request, revalidate, allowed, linked, keysToCancel).catch((error) => {
      this.#throttle.noteFailure(subject, error);
      throw error;
    });
  }

  /** The checks that wait. */
  async #runAsyncChecks(
    request: AuthorizationRequest,
    revalidate: Revalidate,
    allowed: Allowed,
    found: FoundCredential,
    keysToCancel: string[] | undefined,
  ): Promise<Permit> {
    const { auth, outgoing, heldCall } = request;
    const { approvals } = this.#dependencies;
    const linked = await found;
    if (keysToCancel) await approvals.cancelEverywhere(auth.caller.subject, keysToCancel);
    await this.#verifyPins(auth, request, linked);
    revalidate();
    if (allowed.approvals.length === 0) return this.#finish(request, revalidate, allowed, linked, undefined);

    // Check rate limits before requesting approval, but use no quota while the call waits.
    await this.#checkRateLimits(auth, allowed, true);
    const chosen = linked?.accounts.find(({ id }) => id === linked.chosen);
    const account = chosen && { id: chosen.id, label: chosen.label };
    const approval = await approvals.obtain(auth, outgoing, allowed.approvals, account, heldCall, revalidate);
    try {
      revalidate();
      return await this.#finish(request, revalidate, allowed, linked, approval);
    } catch (error) {
      // Release it before the caller is told, so that a retry finds the approval.
      await approval.release();
      throw error;
    }
  }

  /** Counts the call against its rate limits, and checks again whatever may have changed while it waited. */
  async #finish(
    request: AuthorizationRequest,
    revalidate: Revalidate,
    allowed: Allowed,
    firstLinked: CachedCredential | undefined,
    approval: ClaimedApproval | undefined,
  ): Promise<Permit> {
    const { auth } = request;
    const { cache } = this.#dependencies.accounts;
    await this.#checkRateLimits(auth, allowed);

    let linked = firstLinked;
    if (linked && (approval || !cache.isCurrent(linked)))
      linked = await this.#findCredential(revalidate(), request, revalidate);
    // For a stdio server, another credential means another process.
    if (approval || linked !== firstLinked) await this.#verifyPins(revalidate(), request, linked);
    const latest = revalidate();
    const isSameAccount = !approval || linked?.chosen === firstLinked?.chosen;
    const isSameConnector = latest.server.document.connector?.digest === auth.server.document.connector?.digest;
    if (!isSameAccount || !isSameConnector || (linked && !cache.isCurrent(linked))) throw new Refusal("policy_changed");
    // A wait for approval is long enough for a rule on the time of day to change its answer.
    const mayHaveChanged = latest !== auth || approval !== undefined;
    if (mayHaveChanged) {
      const current = this.#requireAllowed(latest, request, evaluateCall(latest, request.outgoing, request.toolCalls));
      if (!approvalTermsOf(current).isSubsetOf(approvalTermsOf(allowed))) throw new Refusal("policy_changed");
    }
    return this.#permit(latest, request, allowed, linked, approval);
  }

  /** Throws a Refusal if the scopes or a rule do not allow the call. */
  #requireAllowed(auth: AuthContext, request: AuthorizationRequest, evaluation: Evaluation): Allowed {
    if (evaluation.outcome === "allow") return evaluation;
    this.#dependencies.dryRuns.run(auth, evaluation, request);
    throw refusalFor(auth, evaluation);
  }

  #findCredential(auth: AuthContext, request: AuthorizationRequest, revalidate: Revalidate): FoundCredential {
    if (!auth.server.document.connector) return undefined;
    const { token, outgoing: call, account } = request;
    return this.#dependencies.accounts.findCredential({ token, auth, call, account, check: revalidate });
  }

  /** If the server rejects the credential for the listing, it is refreshed, as it would be for a call. */
  async #verifyPins(
    auth: AuthContext,
    request: AuthorizationRequest,
    linked: CachedCredential | undefined,
  ): Promise<void> {
    const { pins, accounts, findToolSource } = this.#dependencies;
    const { token, outgoing: call, resolved, toolCalls } = request;
    if (!pins.appliesTo(auth.server, toolCalls)) return;
    const source = await findToolSource({ auth, token, sessionId: resolved.session?.raw, call, linked });
    await pins.verify(auth.resource, toolCalls, linked, source).catch((refusal) => {
      throw refusal instanceof CredentialRefused
        ? accounts.rejected(request.token, auth, request.outgoing, linked)
        : refusal;
    });
  }

  async #checkRateLimits({ caller }: AuthContext, { limits }: Obligations, usesNoQuota?: true): Promise<void> {
    const exceeded = limits.length > 0 && (await this.#dependencies.rateLimiter.take(caller, limits, usesNoQuota));
    if (exceeded)
      throw refusalBy("rate_limited", exceeded, { data: { retryAfterSeconds: exceeded.retryAfterSeconds } });
  }

  #permit(
    auth: AuthContext,
    request: AuthorizationRequest,
    allowed: Allowed,
    linked: CachedCredential | undefined,
    approval: ClaimedApproval | undefined,
  ): Permit {
    this.#dependencies.dryRuns.run(auth, allowed, request);
    return { auth, call: request.outgoing, linked, approval } as Permit;
  }
}

/** Ends the cancelled calls that are held here. Returns their keys if they could be waiting for approval at another replica. */
function applyCancellations({ auth, outgoing, heldCall }: AuthorizationRequest): string[] | undefined {
  if (outgoing.messages.every(({ cancels }) => cancels === undefined)) return undefined;
  const keys = heldCall.applyCancellations();
  const hasApprovalRules = auth.server.document.policy.rules?.some(({ action }) => action === "RequireApproval");
  return hasApprovalRules && !heldCall.isInSession ? keys : undefined;
}

function approvalTermsOf({ approvals }: Obligations): Set<string> {
  return new Set(approvals.map(({ rule }) => JSON.stringify([rule.policy, rule.name, rule.approvers])));
}
