import { BROWSER_ORIGIN, type CheckRunner, type HttpResponse, isFound, isSecure, stringsIn } from "./check-runner.ts";

export interface AuthServerInfo {
  issuer: string;
  authorize: string;
  token: string;
  register?: string;
  advertisesIss: boolean;
}

/** Finds the issuer's metadata, and checks it and the token endpoint. */
export async function checkAuthorizationServer(runner: CheckRunner, issuer: string): Promise<AuthServerInfo> {
  const metadata = await findMetadata(runner, issuer);
  const { authorization_endpoint: authorize, token_endpoint: token, registration_endpoint: register } = metadata;
  const lists = (field: string, value: string): boolean => stringsIn(metadata[field]).includes(value);
  runner.expect(
    "issuer",
    "fail",
    metadata.issuer === issuer,
    "Its issuer is spelt as the server names it.",
    `Its issuer is "${metadata.issuer}", and the server names "${issuer}".`,
    "Spell them alike, to the last slash.",
  );
  runner.require(
    "endpoints",
    isSecure(authorize) && isSecure(token),
    "It has an authorization and a token endpoint.",
    "It lacks an https authorization_endpoint or token_endpoint.",
    "List both in its metadata, as https URLs.",
  );
  runner.expect(
    "pkce",
    "fail",
    lists("response_types_supported", "code") && lists("code_challenge_methods_supported", "S256"),
    "It offers the code flow with PKCE S256.",
    "It does not offer the code flow with PKCE S256, so clients stop here.",
    "List code in response_types_supported, and S256 in code_challenge_methods_supported.",
  );
  runner.expect(
    "refresh",
    "warn",
    lists("grant_types_supported", "refresh_token"),
    "It offers refresh tokens.",
    "It offers no refresh tokens, so people must sign in again at each expiry.",
    "Issue them, and list refresh_token in grant_types_supported.",
  );
  const advertisesIss = metadata.authorization_response_iss_parameter_supported === true;
  runner.expect(
    "iss",
    "warn",
    advertisesIss,
    "It promises iss in its redirects.",
    "It does not promise iss in its redirects, which guards clients against a mix-up of servers.",
    "Send iss, and set authorization_response_iss_parameter_supported.",
  );
  const acceptsDocuments = metadata.client_id_metadata_document_supported === true;
  runner.expect(
    "new-clients",
    "warn",
    acceptsDocuments || isSecure(register),
    "A client that it has never met can get an id.",
    "It has neither registration nor client ID metadata documents, so each client needs an id by hand.",
    "Support one of them, or give people a client id to enter.",
  );
  if (acceptsDocuments) {
    runner.expect(
      "client-documents",
      "warn",
      lists("token_endpoint_auth_methods_supported", "none"),
      "It takes client ID metadata documents from public clients.",
      "It takes client ID metadata documents but not public clients, so Claude will not use them.",
      "List none in token_endpoint_auth_methods_supported.",
    );
  } else runner.skip("client-documents", "It takes no client ID metadata documents.");
  await checkTokenEndpoint(runner, token);
  return {
    issuer: String(metadata.issuer),
    authorize,
    token,
    register: isSecure(register) ? register : undefined,
    advertisesIss,
  };
}

/** In the order of the MCP specification. */
async function findMetadata(runner: CheckRunner, issuer: string): Promise<HttpResponse["json"]> {
  const { origin, pathname } = new URL(issuer);
  const path = pathname.replace(/\/$/, "");
  const candidates = new Set([
    `${origin}/.well-known/oauth-authorization-server${path}`,
    `${origin}/.well-known/openid-configuration${path}`,
    `${origin}${path}/.well-known/openid-configuration`,
  ]);
  const missed: string[] = [];
  let found: { at: string; response: HttpResponse } | undefined;
  for (const at of candidates) {
    const response = found ? undefined : await runner.request(at, { headers: { origin: BROWSER_ORIGIN } });
    if (response && isFound(response)) found = { at, response };
    else if (response && response.status !== 404) missed.push(`${at} gives ${response.status} and no metadata`);
  }
  runner.require(
    "server-metadata",
    found !== undefined,
    `The authorization server's metadata is at ${found?.at}.`,
    `There is no authorization-server metadata at ${[...candidates].join(" or ")}.`,
    "Serve it as JSON at the first of those.",
  );
  runner.expect(
    "unserved-paths",
    "warn",
    missed.length === 0,
    "Nothing trips a client on the way there.",
    `${missed.join(", and ")}, at which some clients give up.`,
    "Answer 404 for a well-known path that is not served.",
  );
  runner.expect(
    "server-metadata-cors",
    "warn",
    await runner.allowsCors(found.at, "GET", "mcp-protocol-version", found.response),
    "A client in a browser can read that too.",
    "A client in a browser cannot read the authorization server's metadata.",
    "Answer its preflight, and allow any origin and the header MCP-Protocol-Version.",
  );
  return found.response.json;
}

async function checkTokenEndpoint(runner: CheckRunner, token: string): Promise<void> {
  const body = new URLSearchParams({
    grant_type: "refresh_token",
    refresh_token: "none",
    client_id: "scopeward-doctor",
  });
  const response = await runner.request(token, { method: "POST", body, headers: { origin: BROWSER_ORIGIN } });
  runner.expect(
    "unknown-client",
    "warn",
    response.json.error === "invalid_client",
    "An unknown client gets invalid_client, on which it can register again.",
    `An unknown client gets ${response.status} ${response.json.error ?? "with no OAuth error"}, so it cannot tell that it must register again.`,
    'Answer 401 with {"error":"invalid_client"}.',
  );
  runner.expect(
    "token-cors",
    "warn",
    await runner.allowsCors(token, "POST", "content-type", response),
    "A client in a browser can ask for tokens.",
    "A client in a browser cannot ask for tokens.",
    "Answer the token endpoint's preflight, and allow any origin, on errors too.",
  );
}
