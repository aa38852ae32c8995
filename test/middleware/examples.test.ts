import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client, ClientCredentialsProvider, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { desktopApp } from "../demo/sign-in.ts";
import { send, toolCall } from "../harness/calls.ts";
import { Process, ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { createMigratedDatabase, reservePort, scratchFolder, untilFileEnds } from "../harness/scratch.ts";
import { Visitor } from "../harness/visitor.ts";

const EXAMPLES = join(ROOT, "deploy/middleware");
const teardown = untilFileEnds();
let cwd: string;
let url: string;
let summary: { issuer: string; servers: object[]; clients: { clientId: string; clientSecret: string }[] };

beforeAll(async () => {
  cwd = scratchFolder(teardown);
  url = `http://127.0.0.1:${await reservePort()}/mcp`;
  const resources = readFileSync(join(EXAMPLES, "notes.yaml"), "utf8");
  writeFileSync(join(cwd, "notes.yaml"), resources.replace("http://127.0.0.1:3000/mcp", url));
  const args = ["dev", "-f", "notes.yaml", "--port", `${await reservePort()}`, "--user", "lee:secret", "--json"];
  const dev = new Process(SCOPEWARD, args, { DATABASE_URL: await createMigratedDatabase() }, cwd);
  teardown.defer(() => dev.stop());
  summary = JSON.parse(await dev.line("stdout", /./));
});

async function startExample(name: string, issuer = summary.issuer): Promise<void> {
  const env = { SCOPEWARD_ISSUER: issuer, PORT: new URL(url).port };
  const example = new Process(process.execPath, [join(EXAMPLES, `${name}.ts`)], env);
  onTestFinished(async () => void (await example.stop()));
  await example.line("stdout", /Listening/);
}

async function connect(authProvider) {
  const client = new Client({ name: "test", version: "1" });
  onTestFinished(() => client.close());
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { authProvider }));
  return async (name: string) => (await client.callTool({ name, arguments: {} })).content[0].text;
}

async function doctor() {
  const { checks } = JSON.parse((await run(SCOPEWARD, ["doctor", "--json", url])).stdout);
  return checks.filter(({ status }) => status === "warn" || status === "fail");
}

it("dev keeps an external server's URL, and starts no sidecar", () => {
  expect(summary.servers).toEqual([{ namespace: "default", name: "notes", url }]);
});

it.each(["express", "hono", "fastify"])("%s.ts serves a client and a person, and passes doctor", async (name) => {
  await startExample(name);
  expect((await send(new URL("/healthz", url).href, {})).text).toBe("ok");

  const { clientId, clientSecret } = summary.clients[0];
  const bot = new ClientCredentialsProvider({ clientId, clientSecret, expectedIssuer: summary.issuer });
  expect(await (await connect(bot))("whoami")).toBe("client:default/bot with notes:read");
  const refused = await send(url, { token: bot.tokens().access_token, body: toolCall("clear_notes") });
  expect([refused.status, refused.headers["www-authenticate"]]).toEqual([
    403,
    expect.stringMatching(/insufficient_scope.*notes:write.*oauth-protected-resource\/mcp/),
  ]);

  const visitor = new Visitor(summary.issuer);
  const authProvider = desktopApp(visitor);
  await expect(connect(authProvider)).rejects.toThrow(/Unauthorized/);
  await visitor.press("Sign in", { username: "lee", password: "secret" });
  const callback = new URL((await visitor.press("Allow", { scope: "notes:write" })).url);
  await new StreamableHTTPClientTransport(new URL(url), { authProvider }).finishAuth(callback.searchParams);
  const callAsLee = await connect(authProvider);
  expect([await callAsLee("whoami"), await callAsLee("clear_notes")]).toEqual([
    "user:local:lee with notes:read notes:write",
    "Cleared.",
  ]);

  expect(await doctor()).toEqual([]);
});

it("doctor finds a middleware that cannot reach its issuer", async () => {
  await startExample("hono", `http://127.0.0.1:${await reservePort()}`);
  expect((await doctor())[0]).toMatchObject({
    id: "bad-token",
    message: "A made-up token gets 503.",
    fix: expect.stringContaining("unable to reach its authorization server"),
  });
});
