import { createServer } from "node:https";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { listen } from "@scopeward/core";
import { expect, it } from "vitest";
import { parseAllDocuments } from "yaml";
import { generateManifests } from "../../cli/src/commands/init/command.ts";
import { checkFiles } from "../../cli/src/files/check.ts";
import { issueCaCertificate, issueServingCertificate } from "../../operator/src/certificates/x509.ts";
import { scripted } from "../guardrails/scripted-server.ts";
import { JSON_TYPE } from "../harness/calls.ts";
import { Process, ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { reservePort, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { fileWith } from "./tickets.ts";

async function specIn(yaml: string) {
  const { manifests, problems } = await checkFiles([fileWith(yaml)]);
  expect(problems).toEqual([]);
  return manifests.servers[0].spec;
}

async function serve() {
  const upstream = untilTestEnds().add(await RecordingUpstream.start());
  upstream.respond = scripted([{ name: "get" }], {});
  return { upstream, origin: `http://127.0.0.1:${upstream.port}` };
}

it("keeps a query, in upstream.query or in upstream.url", async () => {
  const { upstream, origin } = await serve();
  const url = `${origin}/mcp?toolsets=all&a[]=50%`;
  const query = "toolsets=all&a%5B%5D=50%25";
  expect((await specIn((await generateManifests(url, {})).yaml)).upstream).toMatchObject({
    port: upstream.port,
    query,
  });
  const remote = await specIn((await generateManifests(url, { remote: true })).yaml);
  expect([remote.upstream.url, remote.upstream.port, remote.connector]).toEqual([
    `${origin}/mcp?${query}`,
    undefined,
    undefined,
  ]);
});

it.each([{}, { remote: true }])("with %j, sends a credential in the query, but does not write it", async (options) => {
  const { upstream, origin } = await serve();
  const { yaml, notes } = await generateManifests(`${origin}/mcp?api_key=s3cret&team=7`, options);
  expect(upstream.seen[0].url).toBe("/mcp?api_key=s3cret&team=7");
  const { url, query } = (await specIn(yaml)).upstream;
  expect(query ?? url?.split("?")[1]).toBe("team=7");
  expect(notes).toContainEqual(expect.stringMatching(/^The parameter api_key looks like a credential/));
  expect(yaml + notes).not.toContain("s3cret");
});

it("takes an https URL for a remote server unless told otherwise, and verifies its certificate", async () => {
  const authority = await issueCaCertificate(undefined);
  const respond = scripted([{ name: "get" }], {});
  const server = createServer(await issueServingCertificate(authority, "localhost"), async (request, response) => {
    const { method, url, headers } = request;
    respond(response, { method, url, headers, body: await buffer(request) });
  });
  untilTestEnds().defer(() => server.close().closeAllConnections());
  const port = await listen(server, { host: "127.0.0.1", port: 0 }, "a test");
  const url = `https://localhost:${port}/mcp?team=7`;
  const upstreamWith = async (...flags: string[]) => {
    const env = { NODE_EXTRA_CA_CERTS: fileWith(authority.cert) };
    return parseAllDocuments((await run(SCOPEWARD, ["init", url, ...flags], { env })).stdout)[0].toJS().spec.upstream;
  };
  expect(await Promise.all([upstreamWith(), upstreamWith("--in-pod")])).toEqual([
    { url },
    { port, path: "/mcp", transport: "StreamableHTTP", query: "team=7" },
  ]);
  await expect(generateManifests(url, {})).rejects.toThrow(/certificate/);
});

it("writes where each header's Secret is and how to create it, and never its value", async () => {
  const { upstream, origin } = await serve();
  const header = ["Authorization: Bearer s3cret", "X-Key: s3cret words"];
  const { yaml, notes } = await generateManifests(`${origin}/mcp`, { remote: true, header, name: "v", namespace: "n" });
  expect(upstream.seen[0].headers.authorization).toBe("Bearer s3cret");
  expect((await specIn(yaml)).upstream.headers).toEqual([
    { name: "authorization", prefix: "Bearer ", secretRef: { name: "v-upstream", key: "authorization" } },
    { name: "x-key", secretRef: { name: "v-upstream", key: "x-key" } },
  ]);
  expect(yaml).toContain(
    "kubectl create secret generic v-upstream -n n --from-file=authorization=FILE --from-file=x-key",
  );
  expect(yaml).toContain("kubectl label secret v-upstream -n n scopeward.dev/connector=true");
  expect(yaml + notes).not.toContain("s3cret");
  await expect(generateManifests(origin, { remote: true, header: ["Host: a"] })).rejects.toThrow(
    /^--header host does not.*give --in-pod/,
  );
});

it("signs in at the official SDK's example, and has each person do the same", async () => {
  const [port, authPort] = [await reservePort(), await reservePort()];
  const example = join(
    ROOT,
    "test/node_modules/@modelcontextprotocol/sdk/dist/esm/examples/server/simpleStreamableHttp.js",
  );
  const vendor = new Process(process.execPath, [example, "--oauth", "--oauth-strict"], {
    MCP_PORT: String(port),
    MCP_AUTH_PORT: String(authPort),
  });
  untilTestEnds().defer(() => vendor.stop("SIGKILL"));
  await vendor.line("stdout", /MCP Streamable HTTP Server listening/);
  const url = `http://localhost:${port}/mcp`;
  const init = new Process(SCOPEWARD, ["init", url, "--remote", "--no-browser"]);
  untilTestEnds().defer(() => init.stop());
  const link = new URL((await init.line("stderr", /^ +http/)).trim());

  expect((await fetch(`${link.searchParams.get("redirect_uri")}?code=a&state=other`)).status).toBe(400);
  expect(await (await fetch(link)).text()).toMatch(/return to the terminal/);
  expect([await init.ended, init.stderr.at(-1)]).toEqual([0, expect.stringMatching(/^Each person signs in/)]);
  const spec = await specIn(init.stdout.join("\n"));
  expect(spec).toMatchObject({ upstream: { url }, connector: { oauth: { discover: true } } });
  expect(spec.tools.map(({ name }) => name)).toContain("greet");
});

/** A server that needs a token, and its provider. `changes` alter their metadata. */
async function serveProtected(changes: { resource?: object; provider?: object } = {}) {
  const { upstream, origin } = await serve();
  const list = upstream.respond;
  const documents = {
    "/metadata": { resource: `${origin}/mcp`, authorization_servers: [`${origin}/tenant`], ...changes.resource },
    "/tenant/.well-known/openid-configuration": {
      issuer: `${origin}/tenant`,
      authorization_endpoint: `${origin}/authorize`,
      token_endpoint: `${origin}/token`,
      revocation_endpoint: `${origin}/revoke`,
      code_challenge_methods_supported: ["S256"],
      ...changes.provider,
    },
    "/token": { access_token: "t0ken", token_type: "Bearer" },
  };
  const challenge = { "www-authenticate": `Bearer scope="a b", resource_metadata="${origin}/metadata"` };
  upstream.respond = (response, request) => {
    if (request.url in documents) return response.writeHead(200, JSON_TYPE).end(JSON.stringify(documents[request.url]));
    return request.headers.authorization === "Bearer t0ken"
      ? list(response, request)
      : response.writeHead(401, challenge).end();
  };
  return { upstream, url: `${origin}/mcp` };
}

it.each([
  ["code=c", 0],
  ["error=access_denied", 1],
  ["code=c&iss=https://other.example", 1],
])("with --client-id, and a redirect with %s, exits with %i", async (answer, code) => {
  const { upstream, url } = await serveProtected();
  const client = ["--client-id", "mine", "--client-secret-file", fileWith("s3cret\n")];
  const init = new Process(SCOPEWARD, ["init", url, "--remote", "--no-browser", ...client]);
  untilTestEnds().defer(() => init.stop());
  const asked = Object.fromEntries(new URL((await init.line("stderr", /^ +http/)).trim()).searchParams);
  expect(asked).toMatchObject({ client_id: "mine", scope: "a b", resource: url, code_challenge_method: "S256" });
  await fetch(`${asked.redirect_uri}?${answer}&state=${asked.state}`);
  expect(await init.ended).toBe(code);
  const forms = upstream.seen
    .filter((one) => one.url === "/token" || one.url === "/revoke")
    .map(({ body }) => Object.fromEntries(new URLSearchParams(body.toString())));
  expect(forms).toMatchObject(
    code === 0 ? [{ code: "c", client_secret: "s3cret", resource: url }, { token: "t0ken" }] : [],
  );
  expect([...init.stdout, ...init.stderr].join()).not.toMatch(/t0ken|s3cret/);
  expect(init.stderr.join()).toMatch(
    code === 0 ? /connector.oauth.secretRef/ : /sign-in, which failed: .*(access_denied|"iss")/,
  );
});

it.each([
  [{}, /lets no client register itself. Give --client-id/],
  [{ resource: { resource: "https://other.example/mcp" } }, /is for another server/],
  [{ provider: { issuer: "https://other.example" } }, /is for another issuer/],
  [{ provider: { code_challenge_methods_supported: ["plain"] } }, /with PKCE/],
  [{ provider: { authorization_endpoint: "file:///a" } }, /not an https URL/],
])("starts no sign-in with the metadata %j", async (changes, message) => {
  const { url } = await serveProtected(changes);
  await expect(generateManifests(url, { remote: true })).rejects.toThrow(message);
});

it("starts no sign-in for a wrong --header, or a server with no metadata", async () => {
  const { url, upstream } = await serveProtected();
  await expect(generateManifests(url, { remote: true, header: ["X-Key: a"] })).rejects.toThrow(/with 401.*--header/);
  upstream.replyWith({}, "", 401);
  await expect(generateManifests(url, { remote: true })).rejects.toThrow(/with 401.*--header/);
});
