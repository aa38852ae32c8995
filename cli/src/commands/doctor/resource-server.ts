import { audienceOf, isLoopbackHost, RESOURCE_METADATA_PREFIX } from "@scopeward/core";
import { BROWSER_ORIGIN, type CheckRunner, type HttpResponse, isFound, isSecure, stringsIn } from "./check-runner.ts";

export interface ResourceInfo {
  resource: string;
  issuer: string;
  scopes: string[];
}

const INITIALIZE = JSON.stringify({
  jsonrpc: "2.0",
  id: 1,
  method: "initialize",
  params: { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: { name: "scopeward-doctor", version: "1" } },
});

/** It is well formed, so a server must look for its key. That shows whether the server can get its issuer's keys. */
const MADE_UP_JWT = [{ alg: "ES256", typ: "at+jwt", kid: "scopeward-doctor" }, {}, "unsigned"]
  .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
  .join(".");

/** Checks the server's 401 challenge and metadata, and finds its authorization server. */
export async function checkResourceServer(runner: CheckRunner, url: URL): Promise<ResourceInfo> {
  checkUrl(runner, url);
  const challenge = await checkChallenge(runner, url);
  const metadata = await findMetadata(runner, url, challenge.get("resource_metadata"));
  const resource = String(metadata.resource ?? "");
  const given = audienceOf(url.origin + url.pathname);
  const named = audienceOf(resource);
  const isWider = named !== undefined && given?.startsWith(`${named}/`) === true;
  runner.expect(
    "resource",
    isWider ? "warn" : "fail",
    named !== undefined && named === given,
    "The metadata's resource is this URL.",
    `The metadata's resource is "${resource}", and not this URL.`,
    "Make resource the whole URL that people paste. With Scopeward, that is the MCPToolServer's spec.url, and the middleware's resource.",
  );
  const [issuer] = stringsIn(metadata.authorization_servers);
  runner.require(
    "authorization-server",
    isSecure(issuer),
    `The authorization server is ${issuer}.`,
    `The metadata names no https authorization server${issuer ? `: ${issuer}` : ""}.`,
    "List the issuer's https URL first in authorization_servers.",
  );
  const scopes = challenge.get("scope")?.split(" ") ?? stringsIn(metadata.scopes_supported);
  runner.expect(
    "scopes",
    "warn",
    challenge.has("scope") && !scopes.includes("offline_access"),
    `The challenge names the scopes to ask for: ${scopes.join(" ")}`,
    challenge.has("scope")
      ? "The challenge names offline_access."
      : "The challenge has no scope, and some clients look nowhere else.",
    "Name the server's own scopes, and no other, in the challenge's scope and in scopes_supported.",
  );
  return { resource, issuer, scopes };
}

function checkUrl(runner: CheckRunner, { href, port, hostname }: URL): void {
  runner.expect(
    "https",
    "fail",
    isSecure(href),
    "The URL is https, or on loopback.",
    "The URL is plain http.",
    "Serve it over TLS.",
  );
  if (isLoopbackHost(hostname)) runner.skip("port", "Hosted clients cannot reach loopback, on any port.");
  else {
    const failMessage = `The URL has the port ${port}, and hosted clients such as claude.ai connect to 443 alone.`;
    runner.expect("port", "warn", port === "", "The URL has the usual port.", failMessage, "Serve it on port 443.");
  }
}

function initialize(runner: CheckRunner, url: URL, headers: Record<string, string> = {}): Promise<HttpResponse> {
  const usual = { "content-type": "application/json", accept: "application/json, text/event-stream" };
  return runner.request(url.href, { method: "POST", body: INITIALIZE, headers: { ...usual, ...headers } });
}

/** Resolves to the challenge's parameters. */
async function checkChallenge(runner: CheckRunner, url: URL): Promise<Map<string, string>> {
  let response = await initialize(runner, url);
  // An HTTP+SSE endpoint takes only GET.
  if (response.status === 405) response = await runner.request(url.href, { headers: { accept: "text/event-stream" } });
  const { status, headers } = response;
  const fixes = [
    [
      300,
      "The server is open to anyone. Put it behind OAuth. With Scopeward's middleware, requireAuth must come before the route.",
    ],
    [400, `Use the URL that it redirects to: ${headers.get("location")}`],
    [500, "Check that this is the MCP endpoint, and have it answer 401 before anything else."],
  ] as const;
  runner.require(
    "challenge",
    status === 401,
    "A request with no token gets 401.",
    `A request with no token gets ${status}, so a client never starts to sign in.`,
    fixes.find(([below]) => status < below)?.[1] ?? "The server, or a proxy before it, is failing. Read its log.",
  );
  const header = headers.get("www-authenticate") ?? "";
  const pairs = [...header.matchAll(/([\w-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]+))/g)].toReversed();
  const challenge = new Map(pairs.map(([, name = "", quoted, bare]) => [name.toLowerCase(), quoted ?? bare ?? ""]));
  runner.expect(
    "challenge-header",
    "warn",
    /^(bearer|dpop)\b/i.test(header) && challenge.has("resource_metadata"),
    "The 401 points to the server's metadata.",
    "The 401 has no Bearer challenge with resource_metadata, so clients must guess.",
    'Send WWW-Authenticate: Bearer resource_metadata="<the URL of the metadata>".',
  );
  await checkMadeUpTokens(runner, url);
  return challenge;
}

async function checkMadeUpTokens(runner: CheckRunner, url: URL): Promise<void> {
  const statuses: number[] = [];
  for (const token of ["scopeward-doctor", MADE_UP_JWT])
    statuses.push((await initialize(runner, url, { authorization: `Bearer ${token}` })).status);
  const unexpected = statuses.find((status) => status !== 401 && status !== 405);
  runner.expect(
    "bad-token",
    "fail",
    unexpected === undefined,
    "A made-up token is refused.",
    `A made-up token gets ${unexpected}.`,
    unexpected === 503
      ? "The server may be unable to reach its authorization server. Read its log."
      : "Check every token, and answer a bad one with 401, on which a client refreshes.",
  );
}

async function findMetadata(runner: CheckRunner, url: URL, pointer: string | undefined): Promise<HttpResponse["json"]> {
  const pathForm = url.origin + RESOURCE_METADATA_PREFIX + url.pathname.replace(/\/$/, "");
  const candidates = [...new Set(pointer ? [pointer] : [pathForm, url.origin + RESOURCE_METADATA_PREFIX])];
  let found: { at: string; response: HttpResponse } | undefined;
  for (const at of candidates) {
    const response = found ? undefined : await runner.request(at, { headers: { origin: BROWSER_ORIGIN } });
    if (response && isFound(response)) found = { at, response };
  }
  const route =
    "Serve it as JSON with no token, and have the ingress route that path too. With Scopeward's middleware, mount requireAuth at the root.";
  runner.require(
    "resource-metadata",
    found !== undefined,
    `The server's metadata is at ${found?.at}.`,
    `There is no protected-resource metadata at ${candidates.join(" or ")}.`,
    route,
  );
  runner.expect(
    "resource-metadata-path",
    "warn",
    found.at === pathForm || isFound(await runner.request(pathForm)),
    "It is at the well-known path for this URL.",
    `It is not at ${pathForm}, where some clients look whatever the challenge says.`,
    route,
  );
  runner.expect(
    "resource-metadata-cors",
    "warn",
    await runner.allowsCors(found.at, "GET", "mcp-protocol-version", found.response),
    "A client in a browser can read the server's metadata.",
    "A client in a browser, such as the MCP Inspector, cannot read the server's metadata.",
    "Answer its preflight, and allow any origin and the header MCP-Protocol-Version.",
  );
  return found.response.json;
}
