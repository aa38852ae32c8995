import { hash, randomBytes } from "node:crypto";
import type { AuthServerInfo } from "./authorization-server.ts";
import { type CheckRunner, type HttpResponse, isSecure } from "./check-runner.ts";
import type { ResourceInfo } from "./resource-server.ts";

const CALLBACK = "http://127.0.0.1:33418/callback";
const PLAIN = {
  client_name: "scopeward doctor",
  redirect_uris: [CALLBACK],
  grant_types: ["authorization_code", "refresh_token"],
  response_types: ["code"],
  token_endpoint_auth_method: "none",
};
/** What VS Code and Cursor add. */
const QUIRKS = {
  redirect_uris: [CALLBACK, "cursor://anysphere.cursor-mcp/oauth/callback"],
  grant_types: [...PLAIN.grant_types, "urn:ietf:params:oauth:grant-type:device_code"],
};

/** Registers a client (DCR), runs the checks that need no person, and deletes the client if the server allows it. */
export async function checkWithTestClient(
  runner: CheckRunner,
  server: AuthServerInfo,
  endpoint: string,
  resource: ResourceInfo,
): Promise<void> {
  const register = (metadata: object): Promise<HttpResponse> =>
    runner.request(endpoint, {
      method: "POST",
      body: JSON.stringify(metadata),
      headers: { "content-type": "application/json" },
    });
  const isClient = ({ status, json }: HttpResponse): boolean => status < 300 && typeof json.client_id === "string";
  const quirky = await register({ ...PLAIN, ...QUIRKS });
  const response = isClient(quirky) ? quirky : await register(PLAIN);
  runner.require(
    "registration",
    isClient(response),
    "A public client on loopback can register.",
    `A public client on loopback cannot register: ${reasonOf(response)}`,
    "Take such clients, unless you mean to keep desktop apps out.",
  );
  try {
    runner.expect(
      "registration-quirks",
      "warn",
      isClient(quirky),
      "So can one that also lists an app's own scheme and the device grant.",
      `One that also lists an app's own scheme and the device grant, as Cursor and VS Code do, cannot: ${reasonOf(quirky)}`,
      "Drop the URIs and grant types that you do not take, and register the rest.",
    );
    const empty = Object.keys(response.json).filter(
      (field) => response.json[field] === null || response.json[field] === "",
    );
    runner.expect(
      "registration-answer",
      "warn",
      empty.length === 0 && Array.isArray(response.json.redirect_uris),
      "The registration's answer passes the SDKs' checks.",
      `The SDKs refuse an answer with no ${empty.length > 0 ? `value in ${empty.join(", ")}` : "redirect_uris"}.`,
      "Repeat redirect_uris, and leave out a field that has no value.",
    );
    await checkAuthorize(runner, server, resource, String(response.json.client_id));
    await checkInvalidRefreshToken(runner, server, response.json);
  } finally {
    await unregister(runner, response.json, endpoint);
  }
}

function reasonOf({ status, json }: HttpResponse): string {
  return [status, json.error, json.error_description].filter(Boolean).join(" ");
}

async function checkAuthorize(
  runner: CheckRunner,
  server: AuthServerInfo,
  resource: ResourceInfo,
  clientId: string,
): Promise<void> {
  const ask = async (
    changes: Record<string, string>,
  ): Promise<{ status: number; to: URL | null; isAccepted: boolean }> => {
    const url = new URL(server.authorize);
    const parameters = {
      response_type: "code",
      client_id: clientId,
      redirect_uri: CALLBACK,
      code_challenge: hash("sha256", randomBytes(32), "base64url"),
      code_challenge_method: "S256",
      state: "doctor",
      resource: resource.resource,
      scope: resource.scopes.join(" "),
      ...changes,
    };
    for (const [name, value] of Object.entries(parameters)) if (value) url.searchParams.set(name, value);
    const { status, headers } = await runner.request(url.href);
    const to = headers.has("location") ? URL.parse(headers.get("location") ?? "", url.href) : null;
    return { status, to, isAccepted: status < 400 && !to?.searchParams.has("error") };
  };

  const plain = await ask({});
  const refusal =
    plain.to?.searchParams.get("error_description") ?? plain.to?.searchParams.get("error") ?? plain.status;
  runner.require(
    "authorize",
    plain.isAccepted,
    "A request to authorize is taken.",
    `A request to authorize is refused: ${refusal}`,
    "Take the server's URL as resource, and the scopes that the server names.",
  );
  runner.expect(
    "loopback-port",
    "fail",
    (await ask({ redirect_uri: CALLBACK.replace("33418", "50123") })).isAccepted,
    "A loopback redirect may use any port.",
    "A loopback redirect on another port is refused, and desktop clients take whichever is free.",
    "Ignore the port when you match a loopback redirect URI (RFC 8252 §7.3).",
  );
  runner.expect(
    "unknown-scope",
    "warn",
    (await ask({ scope: [...resource.scopes, "offline_access", "claudeai"].join(" ") })).isAccepted,
    "Scopes that it does not know are dropped.",
    "A scope that it does not know fails the request, and real clients invent some.",
    "Drop such scopes, and say in the token response what was granted.",
  );
  const noPkce = await ask({ code_challenge: "", code_challenge_method: "" });
  runner.expect(
    "pkce-required",
    "warn",
    !noPkce.isAccepted,
    "A request with no PKCE is refused.",
    "A request with no PKCE is not refused before sign-in.",
    "Refuse a request that has no S256 code_challenge.",
  );
  if (server.advertisesIss && noPkce.to?.href.startsWith(CALLBACK)) {
    runner.expect(
      "iss-in-errors",
      "fail",
      noPkce.to.searchParams.get("iss") === server.issuer,
      "An error redirect has iss.",
      "An error redirect lacks the iss that was promised, so clients discard it.",
      "Add iss to every redirect, errors included.",
    );
  }
  runner.expect(
    "open-redirect",
    "fail",
    (await ask({ redirect_uri: "https://unregistered.invalid/callback" })).to?.hostname !== "unregistered.invalid",
    "No one is sent to a URI that was not registered.",
    "A browser is sent to a URI that was never registered.",
    "Match redirect_uri exactly, and show a page when it does not match.",
  );
}

async function checkInvalidRefreshToken(
  runner: CheckRunner,
  server: AuthServerInfo,
  client: HttpResponse["json"],
): Promise<void> {
  const body = new URLSearchParams({
    grant_type: "refresh_token",
    refresh_token: "none",
    client_id: String(client.client_id),
  });
  if (typeof client.client_secret === "string") body.set("client_secret", client.client_secret);
  const response = await runner.request(server.token, { method: "POST", body });
  runner.expect(
    "dead-token",
    "warn",
    response.json.error === "invalid_grant",
    "A dead refresh token gets invalid_grant, on which a client signs in again.",
    `A dead refresh token gets ${reasonOf(response)}, so a client cannot tell that it must sign in again.`,
    'Answer 400 with {"error":"invalid_grant"}.',
  );
}

async function unregister(runner: CheckRunner, client: HttpResponse["json"], endpoint: string): Promise<void> {
  const { registration_client_uri: uri, registration_access_token: token, client_id: id } = client;
  const isManaged = isSecure(uri) && new URL(uri).origin === new URL(endpoint).origin && typeof token === "string";
  const response =
    isManaged && (await runner.request(uri, { method: "DELETE", headers: { authorization: `Bearer ${token}` } }));
  if (!response || response.status >= 300)
    runner.skip("clean-up", `The client ${id} could not be deleted, and is still registered.`);
}
