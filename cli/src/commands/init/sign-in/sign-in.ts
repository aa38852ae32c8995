import { setTimeout as sleep } from "node:timers/promises";
import * as oauth from "oauth4webapi";
import { readSecretFile } from "../../../files/secret-file.ts";
import { UsageError } from "../../../output/exit.ts";
import { valueAt } from "../../../output/json.ts";
import { printable } from "../../../output/terminal.ts";
import { causeOf, HTTP_WITH_TIMEOUT } from "../../connect/http.ts";
import { openBrowser } from "../../connect/link-prompt.ts";
import type { InitOptions } from "../options.ts";
import { type Provider, signInFailed } from "./discovery.ts";
import { listenForRedirect } from "./redirect-listener.ts";

const WAIT_MINUTES = 5;

export interface SignedIn {
  accessToken: string;
  /** Never rejects: many providers cannot revoke, and the token is stored nowhere. */
  revoke(): Promise<void>;
}

/** The authorization code flow with PKCE. */
export async function signIn(provider: Provider, options: InitOptions): Promise<SignedIn> {
  const { server, resource } = provider;
  const supplied = await suppliedClient(options);
  const state = oauth.generateRandomState();
  const verifier = oauth.generateRandomCodeVerifier();
  const listener = await listenForRedirect(options.redirectPort ?? 0, state);
  try {
    const client = supplied ?? (await register(provider, listener.uri));
    const link = await authorizationUrlOf(provider, client, listener.uri, state, verifier);
    console.error(`To list the tools of ${printable(resource)}, open this link and sign in:\n  ${link}`);
    if (options.browser) openBrowser(link);

    const redirect = await Promise.race([listener.received, sleep(WAIT_MINUTES * 60_000, undefined, { ref: false })]);
    if (!redirect) throw new Error(`no one signed in within ${WAIT_MINUTES} minutes`);
    const code = oauth.validateAuthResponse(server, client, redirect, state);
    const authentication = authenticationOf(server, client);
    const response = await oauth.authorizationCodeGrantRequest(
      server,
      client,
      authentication,
      code,
      listener.uri,
      verifier,
      {
        ...HTTP_WITH_TIMEOUT,
        additionalParameters: { resource },
      },
    );
    const tokens = await oauth.processAuthorizationCodeResponse(server, client, response);
    const revoke = async (): Promise<void> => {
      const token = tokens.refresh_token ?? tokens.access_token;
      await oauth.revocationRequest(server, client, authentication, token, HTTP_WITH_TIMEOUT).catch(() => undefined);
    };
    return { accessToken: tokens.access_token, revoke };
  } catch (error) {
    const isRefusal = error instanceof oauth.ResponseBodyError || error instanceof oauth.AuthorizationResponseError;
    const answer = isRefusal && [error.error, error.error_description].filter(Boolean).join(": ");
    throw signInFailed(answer ? `${server.issuer} answered ${answer.slice(0, 300)}` : causeOf(error));
  } finally {
    listener.close();
  }
}

async function suppliedClient({ clientId, clientSecretFile }: InitOptions): Promise<oauth.Client | undefined> {
  if (clientSecretFile && !clientId) throw new UsageError("--client-secret-file goes with --client-id.");
  if (!clientId) return undefined;
  return { client_id: clientId, client_secret: clientSecretFile && (await readSecretFile(clientSecretFile)).trim() };
}

/** Dynamic client registration (RFC 7591). */
async function register({ server, scope }: Provider, redirectUri: string): Promise<oauth.Client> {
  if (!server.registration_endpoint)
    throw new Error(`${server.issuer} lets no client register itself. Give --client-id, or a credential with --header`);
  const metadata = {
    client_name: "scopeward init",
    application_type: "native",
    redirect_uris: [redirectUri],
    grant_types: ["authorization_code"],
    response_types: ["code"],
    token_endpoint_auth_method: "none",
    ...(scope && { scope }),
  };
  const response = await oauth.dynamicClientRegistrationRequest(server, metadata, HTTP_WITH_TIMEOUT);
  // The library refuses the 200 that some providers answer, and a secret that has no expiry.
  const json: unknown = await response.json().catch(() => undefined);
  if (response.ok && typeof valueAt(json, "client_id") === "string") return json as oauth.Client;
  const said = [response.status, valueAt(json, "error"), valueAt(json, "error_description")].filter(Boolean).join(" ");
  throw new Error(`${server.issuer} refused to register a client (${said.slice(0, 300)}). Give --client-id`);
}

async function authorizationUrlOf(
  { server, resource, scope }: Provider,
  client: oauth.Client,
  redirectUri: string,
  state: string,
  verifier: string,
): Promise<string> {
  const url = new URL(server.authorization_endpoint ?? "");
  const parameters = {
    response_type: "code",
    client_id: client.client_id,
    redirect_uri: redirectUri,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: "S256",
    state,
    resource,
    scope,
  };
  for (const [name, value] of Object.entries(parameters)) if (value) url.searchParams.set(name, value);
  return url.href;
}

function authenticationOf(server: oauth.AuthorizationServer, client: oauth.Client): oauth.ClientAuth {
  const { client_secret: secret, token_endpoint_auth_method: method } = client;
  if (typeof secret !== "string" || secret === "" || method === "none") return oauth.None();
  const offered = method ? [method] : (server.token_endpoint_auth_methods_supported ?? ["client_secret_post"]);
  return offered.includes("client_secret_post") ? oauth.ClientSecretPost(secret) : oauth.ClientSecretBasic(secret);
}
