import { hash, randomUUID } from "node:crypto";
import { CREDENTIAL_PATTERN } from "@scopeward/core";
import type { OAuthConnectorSpec } from "@scopeward/crds";
import { decodeJwt } from "jose";
import type { OutboundRequest, OutboundResponse, SsrfSafeClient } from "../../platform/outbound/ssrf-safe-client.ts";
import { displayable } from "../../platform/text.ts";
import type { ProviderClientCredentials } from "../catalog/connectors.ts";
import type { CredentialSource } from "./credential-source.ts";
import { type Endpoints, withoutTrailingSlash } from "./endpoints.ts";
import { basicAuthOf, type Credential, PROVIDER_QUIRKS } from "./provider-quirks.ts";

/** Long, because timing out could lose the response with the only copy of a rotated refresh token. */
export const TOKEN_TIMEOUT_MS = 20_000;
const MAX_LIFETIME_SECONDS = 10 * 365 * 86_400;
/** Only these errors mean that the person must link the account again. A wrong client secret or an outage does not. */
const PERMANENT_ERRORS = [
  "invalid_grant",
  "interaction_required",
  "consent_required",
  "login_required",
  "bad_refresh_token",
  "invalid_refresh_token",
  "token_revoked",
  "token_expired",
  "account_inactive",
];
const ALREADY_REVOKED = [...PERMANENT_ERRORS, "invalid_token", "invalid_auth"];
const CLIENT_ERRORS = ["invalid_client", "unauthorized_client"];

export interface IssuedCredential extends Credential {
  lifetimeMs?: number;
}

export interface LinkedCredential extends IssuedCredential {
  externalId?: string;
  label?: string;
}

/** Includes the provider's error code but never its description, which may contain a token. */
export class ProviderError extends Error {
  readonly code: string | undefined;
  readonly isPermanent: boolean;
  readonly refusesClient: boolean;

  constructor({ status, json }: OutboundResponse) {
    const code = errorCodeOf(Object(json).error);
    super(`it answered ${status}${code ? ` with the error ${code}` : " with an unexpected body"}`);
    this.code = code;
    this.isPermanent = status < 429 && PERMANENT_ERRORS.includes(code ?? "");
    this.refusesClient = status < 429 && CLIENT_ERRORS.includes(code ?? "");
  }
}

export function errorCodeOf(given: unknown): string | undefined {
  return typeof given === "string" && /^[a-z_]{1,40}$/.test(given) ? given : undefined;
}

export function isValidCredential(value: unknown): value is string {
  return typeof value === "string" && value.length <= 8000 && CREDENTIAL_PATTERN.test(value);
}

/**
 * The OAuth client for one connector's provider.
 *
 * Sign-in uses openid-client, but this does not, because common providers do not follow the RFCs: GitHub and Slack send
 * errors with status 200, Slack nests the user's token, and GitHub revokes with `DELETE`. openid-client would need a
 * response shim for each of them, and an adapter to send its requests through `SsrfSafeClient`.
 */
export class ConnectorOAuthClient {
  /** Set if the provider was discovered. Every credential that this client obtains carries it. */
  readonly source: CredentialSource | undefined;
  readonly #oauth: OAuthConnectorSpec;
  readonly #endpoints: Endpoints;
  readonly #client: ProviderClientCredentials;
  readonly #httpClient: SsrfSafeClient;

  constructor(
    oauth: OAuthConnectorSpec,
    endpoints: Endpoints,
    client: ProviderClientCredentials,
    httpClient: SsrfSafeClient,
    source?: CredentialSource,
  ) {
    this.source = source;
    this.#oauth = oauth;
    this.#endpoints = endpoints;
    this.#client = client;
    this.#httpClient = httpClient;
  }

  get canRevoke(): boolean {
    return this.#endpoints.revocationUrl !== undefined;
  }

  get revocationNeedsValidToken(): boolean {
    return PROVIDER_QUIRKS[this.#oauth.dialect].revocationNeedsValidToken ?? false;
  }

  authorizationUrl(redirectUri: string, state: string, verifier: string): string {
    const { parameters, scopes = [], dialect } = this.#oauth;
    const url = new URL(this.#endpoints.authorizationUrl);
    const query = {
      ...parameters,
      ...(scopes.length > 0 && PROVIDER_QUIRKS[dialect].scopeParameter(scopes)),
      ...(this.source && { resource: this.source.resource }),
      response_type: "code",
      client_id: this.#client.clientId,
      redirect_uri: redirectUri,
      state,
      code_challenge: hash("sha256", verifier, "base64url"),
      code_challenge_method: "S256",
    };
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
    return url.href;
  }

  /** Checks `iss` against mix-up attacks (RFC 9207). It is required if the provider advertises that it sends it. */
  hasExpectedIssuer(answer: URLSearchParams): boolean {
    const iss = answer.get("iss");
    const { issuer } = this.#oauth;
    if (iss === null) return !this.#endpoints.sendsIssParameter;
    if (this.source) return iss === this.source.issuer;
    return !issuer || withoutTrailingSlash(iss) === withoutTrailingSlash(issuer);
  }

  async exchangeCode(code: string, redirectUri: string, verifier: string): Promise<LinkedCredential> {
    const form = { grant_type: "authorization_code", code, redirect_uri: redirectUri, code_verifier: verifier };
    const { issued, json } = await this.#requestToken(form);
    const { id, label } =
      PROVIDER_QUIRKS[this.#oauth.dialect].identityIn?.(json) ?? (await this.#identify(json.id_token, issued.value));
    return {
      ...issued,
      externalId: id === undefined ? undefined : hash("sha256", String(id)),
      label: displayable(label),
    };
  }

  /** Redeems a code that does not exist, since a provider authenticates the client first. True unless it says otherwise. */
  isClientKnown(redirectUri: string): Promise<boolean> {
    return this.exchangeCode(randomUUID(), redirectUri, hash("sha256", randomUUID(), "base64url")).then(
      () => true,
      (error) => !(error instanceof ProviderError && error.refusesClient),
    );
  }

  /** Keeps the old refresh token if the provider does not return a new one. */
  async refresh(refreshToken: string): Promise<IssuedCredential> {
    const { issued } = await this.#requestToken({ grant_type: "refresh_token", refresh_token: refreshToken });
    return { ...issued, refreshToken: issued.refreshToken ?? refreshToken };
  }

  async revoke(credential: Credential): Promise<void> {
    const { revocationRequests } = PROVIDER_QUIRKS[this.#oauth.dialect];
    const requests = revocationRequests(credential, this.#endpoints.revocationUrl ?? "", this.#client, (form) =>
      this.#post(form),
    );
    for (const [at, [url, request]] of requests.entries()) {
      const reply = await this.#httpClient.send(url, request);
      const error = new ProviderError(reply);
      const isDone = reply.status < 300 && Object(reply.json).error === undefined;
      const isAlreadyRevoked =
        ALREADY_REVOKED.includes(error.code ?? "") || (this.revocationNeedsValidToken && reply.status === 404);
      // Some providers can revoke only refresh tokens, and the refresh token was revoked first.
      const isLeftToExpire = at > 0 && error.code === "unsupported_token_type";
      if (!isDone && !isAlreadyRevoked && !isLeftToExpire) throw error;
    }
  }

  #post(form: Record<string, string>): OutboundRequest {
    const { clientId: client_id, clientSecret: client_secret } = this.#client;
    const usesBasic = this.#endpoints.usesBasic && client_secret !== undefined;
    const authentication = usesBasic ? {} : { client_id, ...(client_secret && { client_secret }) };
    return {
      method: "POST",
      headers: {
        "content-type": "application/x-www-form-urlencoded",
        ...(usesBasic && { authorization: basicAuthOf(this.#client) }),
      },
      body: new URLSearchParams({ ...form, ...authentication }).toString(),
    };
  }

  /** Success is decided by the token's presence, because GitHub and Slack send errors with status 200. */
  async #requestToken(
    form: Record<string, string>,
  ): Promise<{ issued: IssuedCredential; json: Record<string, unknown> }> {
    const { source } = this;
    const reply = await this.#httpClient.send(this.#endpoints.tokenUrl, {
      ...this.#post({ ...form, ...(source && { resource: source.resource }) }),
      timeoutMs: TOKEN_TIMEOUT_MS,
    });
    const json = Object(reply.json);
    const {
      access_token: value,
      refresh_token: refreshToken,
      expires_in: expiresIn,
    } = PROVIDER_QUIRKS[this.#oauth.dialect].tokenIn(json);
    if (reply.status >= 300 || !isValidCredential(value)) throw new ProviderError(reply);
    const lifetimeMs = Number(expiresIn) > 0 ? 1000 * Math.min(Number(expiresIn), MAX_LIFETIME_SECONDS) : undefined;
    return {
      json,
      issued: { value, lifetimeMs, source, refreshToken: isValidCredential(refreshToken) ? refreshToken : undefined },
    };
  }

  /**
   * Finds an id and a label for the account. They only distinguish one person's accounts, so nothing is verified and
   * failures are ignored.
   */
  async #identify(idToken: unknown, accessToken: string): Promise<{ id?: unknown; label?: unknown }> {
    const read = (claims: unknown): { id?: unknown; label?: unknown } => {
      const { sub, id, email, preferred_username, login, name } = Object(claims);
      return { id: sub ?? id, label: login ?? email ?? preferred_username ?? name };
    };
    const { userInfoUrl } = this.#endpoints;
    const fromToken = read(await Promise.try(() => decodeJwt(String(idToken))).catch(() => undefined));
    if (fromToken.label || !userInfoUrl) return fromToken;
    const reply = await this.#httpClient
      .send(userInfoUrl, { headers: { authorization: `Bearer ${accessToken}` } })
      .catch(() => undefined);
    const fromUserInfo = read(reply?.status === 200 && reply.json);
    return { id: fromToken.id ?? fromUserInfo.id, label: fromUserInfo.label };
  }
}
