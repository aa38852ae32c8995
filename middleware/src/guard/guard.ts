import { formatChallenge, splitScopes } from "@scopeward/core/tokens";
import type { AuthInfo } from "../types.ts";
import { Authenticator, type Credential } from "./authenticator.ts";
import { type Answer, type GuardRequest, parseTarget } from "./messages.ts";
import { readOptions, type Settings } from "./options.ts";
import { REFUSALS, Refusal } from "./refusal.ts";
import { ResourceMetadata } from "./resource-metadata.ts";

/** Either the caller, for the handler, or the response to send in the handler's place. */
export type Outcome = { auth: AuthInfo } | { answer: Answer };

/**
 * Decides on each request, for any framework. No path and no method passes without a token, so it does not matter how a
 * router treats case, slashes or encoding.
 */
export class Guard {
  readonly metadata: ResourceMetadata;
  readonly #settings: Settings;
  readonly #authenticator: Authenticator;
  /** If the middleware is mounted twice on a route, the second check must not take the DPoP proof for a replay. */
  readonly #accepted = new WeakMap<object, AuthInfo>();

  constructor(options: unknown) {
    this.#settings = readOptions(options);
    this.metadata = new ResourceMetadata(this.#settings);
    this.#authenticator = new Authenticator(this.#settings);
  }

  async check(request: GuardRequest): Promise<Outcome> {
    const target = parseTarget(request.target);
    const answer = this.metadata.answer(request, target);
    if (answer) return { answer };
    try {
      const auth =
        this.#accepted.get(request.source) ??
        this.#authorize(await this.#authenticator.authenticate(request, target), request);
      this.#accepted.set(request.source, auth);
      return { auth };
    } catch (error) {
      if (error instanceof Refusal) return { answer: this.#answerTo(error, request) };
      throw error;
    }
  }

  /** The auth server writes implied scopes into the token, so they need no look-up here. */
  #authorize({ token, claims }: Credential, request: GuardRequest): AuthInfo {
    const held = splitScopes(claims.scope);
    const needed = this.#settings.scopes.filter((scope) => !held.includes(scope));
    if (needed.length > 0) throw new Refusal("insufficient_scope", { scopes: { held, needed } });
    const { sub: subject, username, groups, groups_omitted: groupsOmitted, act, jti: tokenId } = claims;
    return {
      token,
      clientId: claims.client_id,
      scopes: held,
      expiresAt: claims.exp,
      resource: new URL(this.#settings.resource),
      resourceMetadataUrl: this.metadata.urlFor(request),
      extra: { subject, username, groups, groupsOmitted, actor: act?.sub, tokenId },
    };
  }

  /** The body has the sidecar's form. Its `id` is null, because the request's body is not read. */
  #answerTo({ reason, details: { message, scopes } }: Refusal, request: GuardRequest): Answer {
    const [status, code, description] = REFUSALS[reason];
    const headers: Answer["headers"] = { "content-type": "application/json", "cache-control": "no-store" };
    if (status === 503) headers["retry-after"] = "1";
    if (status === 401 || status === 403)
      headers["www-authenticate"] = formatChallenge({
        reason,
        description,
        authorization: request.header("authorization"),
        requiresDpop: this.#settings.requireDPoP,
        metadataUrl: this.metadata.urlFor(request),
        initialScopes: this.metadata.scopes.join(" "),
        scopes,
      });
    const data = { reason, heldScopes: scopes?.held, neededScopes: scopes?.needed };
    const error = { code, message: message ?? description, data };
    return { status, headers, body: JSON.stringify({ jsonrpc: "2.0", id: null, error }) };
  }
}
