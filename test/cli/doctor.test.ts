import { createServer, type RequestListener } from "node:http";
import { listen } from "@scopeward/core";
import { exportJWK, generateKeyPair } from "jose";
import Provider from "oidc-provider";
import { expect, it } from "vitest";
import { CheckRunner, ChecksAborted } from "../../cli/src/commands/doctor/check-runner.ts";
import { Company } from "../harness/company.ts";
import { run, SCOPEWARD } from "../harness/process.ts";
import { reservePort, untilTestEnds } from "../harness/scratch.ts";

async function doctor(...args: string[]) {
  const { code, stdout } = await run(SCOPEWARD, ["doctor", "--json", ...args]);
  const { checks } = JSON.parse(stdout);
  const problems = checks.filter(({ status }) => status === "warn" || status === "fail");
  expect(problems.filter(({ fix }) => !fix)).toEqual([]);
  return { code, checks, problems: problems.map(({ status, id }) => `${status} ${id}`) };
}

async function serve(handlerAt: (origin: string) => RequestListener): Promise<string> {
  const server = createServer();
  const origin = `http://127.0.0.1:${await listen(server, { host: "127.0.0.1", port: 0 }, "a test")}`;
  untilTestEnds().defer(() => server.close().closeAllConnections());
  server.on("request", handlerAt(origin));
  return origin;
}

/** Each route gives a status, JSON and headers. */
const serveRoutes = (routesAt: (origin: string) => Record<string, (url: URL, request) => unknown[]>) =>
  serve((origin) => (request, response) => {
    const url = new URL(request.url, origin);
    const [status, json = {}, headers] = routesAt(origin)[url.pathname]?.(url, request) ?? [404];
    response
      .writeHead(status as number, { "content-type": "application/json", ...(headers as object) })
      .end(JSON.stringify(json));
  });

it("finds nothing wrong with Scopeward, leaves no client behind, and reaches no tool server", async () => {
  const { stack } = await Company.start(untilTestEnds(), { isRoomy: false });
  await stack.startSidecar();
  const { code, checks, problems } = await doctor(stack.url);
  expect([code, problems, checks.filter(({ status }) => status === "skip").map(({ id }) => id)]).toEqual([
    0,
    [],
    ["port"],
  ]);
  expect(checks.at(-1).id).toBe("dead-token");
  expect(stack.upstream.seen).toEqual([]);
  expect((await doctor(stack.url, "--no-register")).checks.at(-1)).toMatchObject({
    id: "registration",
    status: "skip",
  });
});

it("checks a third-party authorization server, whose issuer has a path", async () => {
  const jwks = { keys: [await exportJWK((await generateKeyPair("RS256", { extractable: true })).privateKey)] };
  const issuer = `${await serve((origin) => {
    const features = {
      registration: { enabled: true },
      devInteractions: { enabled: false },
      resourceIndicators: { enabled: false },
    };
    const callback = new Provider(`${origin}/tenant`, {
      jwks,
      features,
      ttl: { Interaction: 60 },
      renderError: () => undefined,
    }).callback();
    return (request, response) =>
      request.url.startsWith("/tenant/")
        ? callback(Object.assign(request, { originalUrl: request.url, url: request.url.slice(7) }), response)
        : response.writeHead(404).end();
  })}/tenant`;
  const origin = await serveRoutes((origin) => ({
    "/mcp": () => [401],
    "/.well-known/oauth-protected-resource": () => [
      200,
      { resource: origin, authorization_servers: [issuer], scopes_supported: ["openid"] },
    ],
  }));
  const { code, checks, problems } = await doctor(`${origin}/mcp`);
  expect(checks).toContainEqual(
    expect.objectContaining({
      id: "server-metadata",
      message: expect.stringContaining(`${issuer}/.well-known/openid-configuration`),
    }),
  );
  expect([code, problems]).toEqual([
    1,
    [
      "warn challenge-header",
      "warn resource-metadata-path",
      "warn resource-metadata-cors",
      "warn resource",
      "warn scopes",
      "warn registration-quirks",
      "fail loopback-port",
    ],
  ]);
});

it("reports each problem of a server that has many", async () => {
  const origin = await serveRoutes((origin) => ({
    "/mcp": (_url, { headers }) =>
      headers.authorization
        ? [200]
        : [401, {}, { "www-authenticate": `Bearer scope="a offline_access", resource_metadata="${origin}/prm"` }],
    "/prm": () => [200, { resource: "http://internal:8080/\x1b[2J", authorization_servers: [origin] }],
    "/.well-known/oauth-authorization-server": () => [401],
    "/.well-known/openid-configuration": () => [
      200,
      {
        issuer: `${origin}/`,
        authorization_endpoint: `${origin}/authorize`,
        token_endpoint: `${origin}/token`,
        registration_endpoint: `${origin}/register`,
        client_id_metadata_document_supported: true,
        authorization_response_iss_parameter_supported: true,
      },
    ],
    "/token": () => [500],
    "/register": () => [201, { client_id: "c", client_secret: null, redirect_uris: [] }],
    "/authorize": ({ searchParams: given }) => {
      const isWrong = !given.has("code_challenge") || given.get("scope").includes("claudeai");
      return [302, {}, { location: `${given.get("redirect_uri")}?${isWrong ? "error=x" : "code=c"}` }];
    },
  }));
  const { code, checks, problems } = await doctor(`${origin}/mcp`);
  expect([code, checks.at(-1).id, problems.join(", ")]).toEqual([
    1,
    "clean-up",
    "fail bad-token, warn resource-metadata-path, warn resource-metadata-cors, fail resource, warn scopes, warn unserved-paths, " +
      "warn server-metadata-cors, fail issuer, fail pkce, warn refresh, warn client-documents, warn unknown-client, warn token-cors, " +
      "warn registration-answer, warn unknown-scope, fail iss-in-errors, fail open-redirect, warn dead-token",
  ]);
  const { stdout } = await run(SCOPEWARD, ["doctor", `${origin}/mcp`]);
  expect(stdout).toMatch(
    /^FAIL {2}The metadata's resource is "http:\/\/internal:8080\/\?\[2J", and not this URL.\n {6}Fix: /m,
  );
});

it.each([
  [200, /open to anyone/],
  [307, /Use the URL that it redirects to: \/mcp\//],
  [404, /Check that this is the MCP endpoint/],
])("stops at a server that answers %i with no token", async (status, fix) => {
  const origin = await serveRoutes(() => ({ "/mcp": () => [status, {}, { location: "/mcp/" }] }));
  const { code, checks } = await doctor(`${origin}/mcp`);
  expect([code, checks.at(-2)]).toMatchObject([
    1,
    { id: "challenge", status: "fail", fix: expect.stringMatching(fix) },
  ]);
});

it("says when nothing answers, or it was given no URL", async () => {
  expect(await doctor(`http://127.0.0.1:${await reservePort()}/mcp`)).toMatchObject({
    code: 1,
    problems: ["fail reachable"],
  });
  expect(await run(SCOPEWARD, ["doctor", "tickets"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("http or https URL"),
  });
});

it("refuses a loopback URL that a remote server names (SSRF)", async () => {
  let requests = 0;
  const origin = await serve(() => (_request, response) => response.end(String(++requests)));
  const runner = new CheckRunner(new URL("https://elsewhere.example/mcp"));
  await expect(runner.request(origin)).rejects.toThrow(ChecksAborted);
  expect([runner.checks[0].message, requests]).toEqual([expect.stringContaining("may not point at loopback"), 0]);
});
