import assert from "node:assert/strict";
import {
  type OAuthClientProvider,
  type OAuthDiscoveryState,
  StreamableHTTPClientTransport,
} from "@modelcontextprotocol/client";
import { connectWith } from "../harness/everything.ts";
import { Visitor } from "../harness/visitor.ts";
import { PERSON } from "./environment.ts";
import { show, waitForRefusal } from "./outcomes.ts";

const CALLBACK = "http://127.0.0.1/callback";

/** What the SDK leaves to an app: somewhere to keep things, and a browser to open. */
export function desktopApp(visitor: Visitor): OAuthClientProvider {
  let client: Awaited<ReturnType<OAuthClientProvider["clientInformation"]>>;
  let tokens: Awaited<ReturnType<OAuthClientProvider["tokens"]>>;
  let discovery: OAuthDiscoveryState | undefined;
  let verifier = "";
  return {
    redirectUrl: CALLBACK,
    clientMetadata: { client_name: "Demo app", redirect_uris: [CALLBACK] },
    clientInformation: () => client,
    saveClientInformation: (saved) => {
      client = saved;
    },
    tokens: () => tokens,
    saveTokens: (saved) => {
      tokens = saved;
    },
    discoveryState: () => discovery,
    saveDiscoveryState: (saved) => {
      discovery = saved;
    },
    codeVerifier: () => verifier,
    saveCodeVerifier: (saved) => {
      verifier = saved;
    },
    redirectToAuthorization: async (url) => void (await visitor.open(url.href)),
  };
}

export async function runSignIn(issuer: string, url: string): Promise<void> {
  console.log("\nThe SDK is given only that URL. It registers itself, and a person goes through the pages:\n");
  const visitor = new Visitor(issuer);
  const authProvider = desktopApp(visitor);
  await assert.rejects(connectWith(url, { authProvider }), /Unauthorized/);

  const { username, password, group } = PERSON;
  const question = /Allow .*?\?/.exec((await visitor.press("Sign in", { username, password })).text)?.[0];
  assert(question);
  show("person ", `signs in as ${username}, in the group ${group}`, question);
  const callback = new URL((await visitor.press("Allow", { scope: "everything:read" })).url);
  await new StreamableHTTPClientTransport(new URL(url), { authProvider }).finishAuth(callback.searchParams);
  const tokens = await authProvider.tokens();
  assert.equal(tokens?.scope, "everything:read");
  show("person ", "unticks everything:admin, and allows", `the token has ${tokens.scope}`);

  const client = await connectWith(url, { authProvider });
  const [echo] = (await client.callTool({ name: "echo", arguments: { message: "hello" } })).content;
  assert(echo?.type === "text" && echo.text.includes("hello"));
  show("allowed", "echo, for that person", echo.text);
  await client.close();

  await visitor.open(`${issuer}/account`);
  await visitor.press("Revoke");
  const revoked = await waitForRefusal(url, tokens.access_token);
  assert.equal(revoked, "401 token_revoked");
  show("refused", "the app, once revoked on /account", revoked);
}
