import * as oauth from "oauth4webapi";
import { postForm } from "./calls.ts";

export const INSECURE = { [oauth.allowInsecureRequests]: true };
export const CALLBACK = "http://127.0.0.1:33418/callback";

type Parameters = Record<string, string | undefined>;

const given = (parameters: Parameters) => Object.entries(parameters).filter(([, value]) => value !== undefined);

export async function discover(issuer: string) {
  const url = new URL(issuer);
  return oauth.processDiscoveryResponse(url, await oauth.discoveryRequest(url, { algorithm: "oauth2", ...INSECURE }));
}

/** An MCP client's side of OAuth. It uses oauth4webapi, which throws on any response that does not follow the RFCs. */
export class App {
  constructor(
    readonly as: oauth.AuthorizationServer,
    readonly client: oauth.Client,
    readonly resource: string,
    readonly redirectUri = CALLBACK,
    readonly authentication = oauth.None(),
  ) {}

  /** A parameter that is undefined is left out. */
  async begin(changes: Parameters = {}) {
    const verifier = oauth.generateRandomCodeVerifier();
    const parameters = {
      response_type: "code",
      client_id: this.client.client_id,
      redirect_uri: this.redirectUri,
      code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
      state: oauth.generateRandomState(),
      resource: this.resource,
      ...changes,
    };
    const read = (callback: string) =>
      oauth.validateAuthResponse(this.as, this.client, new URL(callback), parameters.state ?? oauth.expectNoState);
    const finish = async (callback: string) => {
      const { as, client, authentication } = this;
      const options = { ...INSECURE, additionalParameters: given({ resource: parameters.resource }) };
      const redirectUri = parameters.redirect_uri ?? this.redirectUri;
      const response = await oauth.authorizationCodeGrantRequest(
        as,
        client,
        authentication,
        read(callback),
        redirectUri,
        verifier,
        options,
      );
      return oauth.processAuthorizationCodeResponse(as, client, response);
    };
    /** The form of the token request, for a test that sends it itself. */
    const formOf = (callback: string) => ({
      grant_type: "authorization_code",
      code: read(callback).get("code"),
      code_verifier: verifier,
    });
    /** The error in a redirect whose `iss` and `state` are right. */
    const errorIn = (callback: string) => {
      try {
        read(callback);
      } catch (error) {
        if (error instanceof oauth.AuthorizationResponseError) return `${error.error}: ${error.error_description}`;
        throw error;
      }
      return "no error";
    };
    return {
      url: `${this.as.authorization_endpoint}?${new URLSearchParams(given(parameters))}`,
      finish,
      formOf,
      errorIn,
    };
  }

  async refresh(token: string, additionalParameters: Record<string, string> = {}) {
    const { as, client, authentication } = this;
    const response = await oauth.refreshTokenGrantRequest(as, client, authentication, token, {
      ...INSECURE,
      additionalParameters,
    });
    return oauth.processRefreshTokenResponse(as, client, response);
  }

  /** Posts a form as a public client, to any replica. `outcome` is such as `200`, or `400 invalid_grant: why`. */
  async post(form: Parameters, origin = this.as.issuer, path = "/token") {
    const answer = await postForm(origin + path, given({ client_id: this.client.client_id, ...form }));
    const { error, error_description } = answer.json ?? {};
    return { ...answer, outcome: error ? `${answer.status} ${error}: ${error_description}` : String(answer.status) };
  }

  tryRefresh(refresh_token: string, origin?: string, more: Parameters = {}) {
    return this.post({ grant_type: "refresh_token", refresh_token, ...more }, origin);
  }
}
