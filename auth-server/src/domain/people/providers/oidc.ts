import { readFileSync } from "node:fs";
import { messageOf, StartupError } from "@scopeward/core";
import { createRemoteJWKSet, type JWTVerifyGetKey } from "jose";
import * as openid from "openid-client";
import { isSecureUrl, type OidcProviderSettings } from "../../../platform/settings/oidc.ts";
import { type Claims, claimIn, profileOf } from "./claims.ts";
import { type IdentityProvider, type Profile, type SignIn, SignInRefused } from "./provider.ts";

/** Long, because timing out could lose the response with the only copy of a rotated refresh token. */
const TIMEOUT_SECONDS = 20;
/**
 * Errors caused by our configuration or by an outage. Any other error means that the provider rejects the person's
 * token.
 */
const CLIENT_OR_SERVER_ERRORS = [
  "invalid_client",
  "unauthorized_client",
  "unsupported_grant_type",
  "invalid_scope",
  "server_error",
  "temporarily_unavailable",
  "slow_down",
];
const REDISCOVER_MS = 60 * 60_000;

/** The values that bind the provider's response to one sign-in attempt. */
export interface OidcChecks {
  state: string;
  nonce: string;
  verifier: string;
}

type Tokens = openid.TokenEndpointResponse & openid.TokenEndpointResponseHelpers;

/**
 * Single sign-on (SSO) through an OpenID Connect provider. Discovery happens on first use, so an unavailable provider
 * does not block start-up.
 */
export class OidcProvider implements IdentityProvider {
  readonly name: string;
  readonly issuer: string;
  readonly displayName: string;
  readonly acceptsIdJag: boolean;
  #keys: { url: string; keys: JWTVerifyGetKey } | undefined;
  readonly #settings: OidcProviderSettings;
  readonly #callbackUrl: string;
  #discovered: { configuration: openid.Configuration; at: number } | undefined;

  constructor(settings: OidcProviderSettings, ownIssuer: string) {
    this.name = settings.name;
    this.issuer = new URL(settings.issuer).href;
    this.displayName = settings.displayName ?? settings.name;
    this.acceptsIdJag = settings.acceptIdJag === true;
    this.#settings = settings;
    this.#callbackUrl = `${ownIssuer}/sign-in/${settings.name}/callback`;
    try {
      this.#secret();
    } catch (error) {
      throw new StartupError(`The clientSecretFile of the provider ${this.name} cannot be read: ${messageOf(error)}`);
    }
  }

  /** The URL includes nothing from the MCP client's request. */
  async authorizationUrl({ state, nonce, verifier }: OidcChecks, forceLogin: boolean): Promise<string> {
    const configuration = await this.#configuration();
    const { scopes, recheck, parameters = {} } = this.#settings;
    const listed = configuration.serverMetadata().scopes_supported ?? [];
    const wanted = ["groups", ...(recheck ? ["offline_access"] : [])].filter((scope) => listed.includes(scope));
    const prompt = [...new Set([...(parameters.prompt?.split(" ") ?? []), ...(forceLogin ? ["login"] : [])])];
    return openid.buildAuthorizationUrl(configuration, {
      ...parameters,
      ...(prompt.length > 0 && { prompt: prompt.join(" ") }),
      redirect_uri: this.#callbackUrl,
      scope: [...new Set(["openid", ...(scopes ?? ["email", "profile", ...wanted])])].join(" "),
      state,
      nonce,
      code_challenge: await openid.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    }).href;
  }

  async handleCallback(query: URLSearchParams, { state, nonce, verifier }: OidcChecks): Promise<SignIn> {
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier, idTokenExpected: true };
    const tokens = await openid
      .authorizationCodeGrant(await this.#configuration(), new URL(`${this.#callbackUrl}?${query}`), checks)
      .catch((error) => {
        if (!(error instanceof openid.AuthorizationResponseError)) throw withProviderReason(error);
        throw new SignInRefused(`${this.displayName} did not sign you in: ${error.error_description ?? error.error}`);
      });
    const id = tokens.claims()?.sub ?? "";
    const profile = profileOf(id, await this.#claimsOf(id, tokens), this.#settings);
    return { profile, credential: this.#settings.recheck ? tokens.refresh_token : undefined };
  }

  async recheck(
    id: string,
    refreshToken: string,
    saveCredential: (next: string) => Promise<unknown>,
  ): Promise<Profile | "gone" | "cannot_tell"> {
    if (!this.#settings.recheck) return "cannot_tell";
    try {
      const tokens = await openid.refreshTokenGrant(await this.#configuration(), refreshToken);
      if (tokens.refresh_token && tokens.refresh_token !== refreshToken) await saveCredential(tokens.refresh_token);
      if ((tokens.claims()?.sub ?? id) !== id) return "gone";
      const sources = await this.#claimsOf(id, tokens);
      return sources.length > 0 ? profileOf(id, sources, this.#settings) : "cannot_tell";
    } catch (error) {
      const isRefusal = error instanceof openid.ResponseBodyError && [400, 401, 403].includes(error.status);
      if ((isRefusal && !CLIENT_OR_SERVER_ERRORS.includes(error.error)) || error instanceof SignInRefused)
        return "gone";
      throw withProviderReason(error);
    }
  }

  /** The issuer and keys for verifying this provider's JWTs. */
  async verificationKeys(): Promise<{ issuer: string; keys: JWTVerifyGetKey }> {
    const { issuer, jwks_uri: url = "" } = (await this.#configuration()).serverMetadata();
    if (!isSecureUrl(url)) throw new Error(`the provider ${this.name} has no https jwks_uri`);
    if (this.#keys?.url !== url)
      this.#keys = { url, keys: createRemoteJWKSet(new URL(url), { cooldownDuration: 5000 }) };
    return { issuer, keys: this.#keys.keys };
  }

  profileIn(id: string, claims: Claims): Profile {
    return profileOf(id, [claims], this.#settings);
  }

  /**
   * Falls back to UserInfo, because providers differ in which claims the ID token has, and some send no ID token on a
   * refresh.
   */
  async #claimsOf(id: string, tokens: Tokens): Promise<Claims[]> {
    const configuration = await this.#configuration();
    const { usernameClaim, groupsClaim, requiredClaims = {} } = this.#settings;
    const needed = [usernameClaim, groupsClaim, ...Object.keys(requiredClaims)];
    if (["email", "preferred_username"].includes(usernameClaim)) needed.push("email_verified");
    const idToken = tokens.claims();
    const isEnough = idToken && needed.every((name) => claimIn(idToken, name) !== undefined);
    const sources: Claims[] = idToken ? [idToken] : [];
    if (isEnough || !configuration.serverMetadata().userinfo_endpoint) return sources;
    return [...sources, await openid.fetchUserInfo(configuration, tokens.access_token, id)];
  }

  async #configuration(): Promise<openid.Configuration> {
    const known = this.#discovered;
    if (known && Date.now() - known.at < REDISCOVER_MS) return known.configuration;
    const options = {
      timeout: TIMEOUT_SECONDS,
      execute: this.issuer.startsWith("http:") ? [openid.allowInsecureRequests] : [],
    };
    const configuration = await openid
      .discovery(new URL(this.issuer), this.#settings.clientId, undefined, this.#authenticate, options)
      .catch((error) => known?.configuration ?? Promise.reject(error));
    this.#discovered = { configuration, at: Date.now() };
    return configuration;
  }

  readonly #authenticate: openid.ClientAuth = (server, ...rest) => {
    const secret = this.#secret();
    if (!secret) return openid.None()(server, ...rest);
    const takesPost = server.token_endpoint_auth_methods_supported?.includes("client_secret_post");
    const method = this.#settings.clientAuthentication ?? (takesPost ? "client_secret_post" : "client_secret_basic");
    return (method === "client_secret_post" ? openid.ClientSecretPost : openid.ClientSecretBasic)(secret)(
      server,
      ...rest,
    );
  };

  /** Reads the file on each use, so that its Secret can be rotated without a restart. */
  #secret(): string | undefined {
    const { clientSecret, clientSecretFile } = this.#settings;
    return (clientSecretFile ? readFileSync(clientSecretFile, "utf8") : clientSecret)?.trim();
  }
}

/** Copies the provider's reason into the message. openid-client keeps it in fields, which are not logged. */
function withProviderReason(error: unknown): unknown {
  if (!(error instanceof openid.ResponseBodyError)) return error;
  return new Error(`the provider answered ${error.status} ${error.error}: ${error.error_description ?? ""}`);
}
