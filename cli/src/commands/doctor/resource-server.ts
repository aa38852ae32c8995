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

/** From the bare URL to the name of its authorization server. */
export async function checkResourceServer(exam: CheckRunner, url: URL): Promise<ResourceInfo> {
  checkUrl(exam, url);
  const challenge = await checkChallenge(exam, url);
  const metadata = await findMetadata(exam, url, challenge.get("resource_metadata"));
  const resource = String(metadata.resource ?? "");
  const [given, named] = [audienceOf(url.origin + url.pathname), audienceOf(resource)];
  const isWider = named !== undefined && given?.startsWith(`${named}/`) === true;
  exam.expect(
    "resource",
    isWider ? "warn" : "fail",
    named !== undefined && named === given,
    "The metadata's resource is this URL.",
    `The metadata's resource is "${resource}", and not this URL.`,
    "Make resource the whole URL that people paste. With Scopeward, that is the MCPToolServer's spec.url.",
  );
  const [issuer] = stringsIn(metadata.authorization_servers);
  exam.require(
    "authorization-server",
    isSecure(issuer),
    `The authorization server is ${issuer}.`,
    `The metadata names no https authorization server${issuer ? `: ${issuer}` : ""}.`,
    "List the issuer's https URL first in authorization_servers.",
  );
  const scopes = challenge.get("scope")?.split(" ") ?? stringsIn(metadata.scopes_supported);
  exam.expect(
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

function checkUrl(exam: CheckRunner, { href, port, hostname }: URL): void {
  exam.expect(
    "https",
    "fail",
    isSecure(href),
    "The URL is https, or on loopback.",
    "The URL is plain http.",
    "Serve it over TLS.",
  );
  if (isLoopbackHost(hostname)) exam.skip("port", "Hosted clients cannot reach loopback, on any port.");
  else {
    const bad = `The URL has the port ${port}, and hosted clients such as claude.ai connect to 443 alone.`;
    exam.expect("port", "warn", port === "", "The URL has the usual port.", bad, "Serve it on port 443.");
  }
}

function initialize(exam: CheckRunner, url: URL, headers: Record<string, string> = {}): Promise<HttpResponse> {
  const usual = { "content-type": "application/json", accept: "application/json, text/event-stream" };
  return exam.request(url.href, { method: "POST", body: INITIALIZE, headers: { ...usual, ...headers } });
}

/** Resolves to the challenge's parameters. */
async function checkChallenge(exam: CheckRunner, url: URL): Promise<Map<string, string>> {
  let answer = await initialize(exam, url);
  // An HTTP+SSE endpoint takes only GET.
  if (answer.status === 405) answer = await exam.request(url.href, { headers: { accept: "text/event-stream" } });
  const { status, headers } = answer;
  const advice = [
    [300, "The server is open to anyone. Put it behind OAuth."],
    [400, `Use the URL that it redirects to: ${headers.get("location")}`],
    [500, "Check that this is the MCP endpoint, and have it answer 401 before anything else."],
  ] as const;
  exam.require(
    "challenge",
    status === 401,
    "A request with no token gets 401.",
    `A request with no token gets ${status}, so a client never starts to sign in.`,
    advice.find(([below]) => status < below)?.[1] ?? "The server, or a proxy before it, is failing. Read its log.",
  );
  const header = headers.get("www-authenticate") ?? "";
  const pairs = [...header.matchAll(/([\w-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]+))/g)].toReversed();
  const challenge = new Map(pairs.map(([, name = "", quoted, bare]) => [name.toLowerCase(), quoted ?? bare ?? ""]));
  exam.expect(
    "challenge-header",
    "warn",
    /^(bearer|dpop)\b/i.test(header) && challenge.has("resource_metadata"),
    "The 401 points to the server's metadata.",
    "The 401 has no Bearer challenge with resource_metadata, so clients must guess.",
    'Send WWW-Authenticate: Bearer resource_metadata="<the URL of the metadata>".',
  );
  const forged = await initialize(exam, url, { authorization: "Bearer scopeward-doctor" });
  exam.expect(
    "bad-token",
    "fail",
    forged.status === 401 || forged.status === 405,
    "A made-up token is refused.",
    `A made-up token gets ${forged.status}.`,
    "Check every token, and answer a bad one with 401, on which a client refreshes.",
  );
  return challenge;
}

async function findMetadata(exam: CheckRunner, url: URL, pointer: string | undefined): Promise<HttpResponse["json"]> {
  const pathForm = url.origin + RESOURCE_METADATA_PREFIX + url.pathname.replace(/\/$/, "");
  const candidates = [...new Set(pointer ? [pointer] : [pathForm, url.origin + RESOURCE_METADATA_PREFIX])];
  let found: { at: string; answer: HttpResponse } | undefined;
  for (const at of candidates) {
    const answer = found ? undefined : await exam.request(at, { headers: { origin: BROWSER_ORIGIN } });
    if (answer && isFound(answer)) found = { at, answer };
  }
  const route = "Serve it as JSON with no token, and have the ingress route that path too.";
  exam.require(
    "resource-metadata",
    found !== undefined,
    `The server's metadata is at ${found?.at}.`,
    `There is no protected-resource metadata at ${candidates.join(" or ")}.`,
    route,
  );
  exam.expect(
    "resource-metadata-path",
    "warn",
    found.at === pathForm || isFound(await exam.request(pathForm)),
    "It is at the well-known path for this URL.",
    `It is not at ${pathForm}, where some clients look whatever the challenge says.`,
    route,
  );
  exam.expect(
    "resource-metadata-cors",
    "warn",
    await exam.allowsCors(found.at, "GET", "mcp-protocol-version", found.answer),
    "A client in a browser can read the server's metadata.",
    "A client in a browser, such as the MCP Inspector, cannot read the server's metadata.",
    "Answer its preflight, and allow any origin and the header MCP-Protocol-Version.",
  );
  return found.answer.json;
}
