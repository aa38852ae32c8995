import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as oauth from "oauth4webapi";
import { beforeAll, expect, it } from "vitest";
import { stringify } from "yaml";
import { App, CALLBACK, discover, INSECURE } from "../harness/app.ts";
import { answer, getJson, JSON_TYPE, postForm, rpc, send, toolCall } from "../harness/calls.ts";
import { client, policy, server } from "../harness/manifests.ts";
import { Process, ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { reservePort, scratchFolder, untilFileEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { Visitor } from "../harness/visitor.ts";

/** Any commit or tag in this repository's history. */
const OLD_COMMIT = process.env.UPGRADE_FROM || "d0afc2e";
const API_KEY = "the-api-key-of-lee";

const teardown = untilFileEnds();
const folder = scratchFolder(teardown);
const oldCheckout = join(folder, "old");

async function runOrFail(cwd: string, command: string, ...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await run(command, args, { cwd, env: process.env });
  expect(code, stderr + stdout).toBe(0);
  return stdout;
}

beforeAll(async () => {
  const archive = join(folder, "old.tar");
  mkdirSync(oldCheckout);
  await runOrFail(ROOT, "git", "archive", "--output", archive, OLD_COMMIT);
  await runOrFail(oldCheckout, "tar", "-xf", archive);
  await runOrFail(oldCheckout, "make", "setup");
});

it(`opens a state directory that ${OLD_COMMIT} wrote, with its tokens, sessions, linked accounts and audit log`, async () => {
  const upstream = teardown.add(await RecordingUpstream.start());
  const port = await reservePort();
  const issuer = `http://127.0.0.1:${port}`;
  const url = `http://127.0.0.1:${await reservePort()}/mcp`;
  const subjects = [
    { kind: "Group", name: "support" },
    { kind: "OAuthClient", name: "bot" },
  ];
  const resources = [
    server("default", "tools", { url, upstream: { port: upstream.port }, connector: { apiKey: {}, optional: true } }),
    client("default", "bot"),
    policy("default", "tools", { targetSelector: {}, grants: [{ scopes: ["read"], subjects }] }),
  ];
  writeFileSync(join(folder, "tools.yaml"), resources.map((one) => stringify(one)).join("---\n"));

  async function startDev(program: string) {
    const args = ["dev", "-f", "tools.yaml", `--port=${port}`, "--json", "--user=lee:password:support"];
    const dev = new Process(program, args, {}, folder);
    teardown.defer(() => dev.stop());
    return Object.assign(dev, { summary: JSON.parse(await dev.line("stdout", /./)) });
  }
  const call = async (token: string, headers?: Record<string, string>) =>
    (await send(url, { token, headers, body: toolCall("echo") })).outcome;
  const auditEvents = async (adminKey: string) =>
    (
      await getJson(`${issuer}/v1/admin/audit?limit=1000`, { authorization: `Bearer ${adminKey}` })
    ).json.events.reverse();

  // The old version writes the state directory.
  const old = await startDev(join(oldCheckout, "bin/scopeward"));
  const { adminKey, clients } = old.summary;
  const bot = { client_id: clients[0].clientId, client_secret: clients[0].clientSecret };
  const botToken = async () =>
    (await postForm(`${issuer}/token`, { grant_type: "client_credentials", ...bot })).json.access_token;
  const as = await discover(issuer);
  const registration = await oauth.dynamicClientRegistrationRequest(as, { redirect_uris: [CALLBACK] }, INSECURE);
  const app = new App(as, await registration.json(), url);
  const lee = new Visitor(issuer);
  await lee.open(`${issuer}/link/default/tools`);
  await lee.press("Sign in", { username: "lee", password: "password" });
  await lee.press("Link", { key: API_KEY });
  const flow = await app.begin();
  await lee.open(flow.url);
  const tokens = await flow.finish((await lee.press("Allow")).url);
  await lee.open(`${issuer}/account`);
  const oldSignOutForm = lee.formOf("Sign out");

  upstream.replyWith({ ...JSON_TYPE, "mcp-session-id": "the-server's-id" }, answer({}));
  const initialized = await send(url, { token: tokens.access_token, body: rpc("initialize", {}) });
  const mcpSession = { "mcp-session-id": String(initialized.headers["mcp-session-id"]) };
  upstream.reset();
  expect(await call(tokens.access_token, mcpSession)).toBe("200");
  const revokedToken = await botToken();
  await postForm(`${issuer}/revoke`, { ...bot, token: revokedToken });
  await expect
    .poll(async () => (await auditEvents(adminKey)).map(({ type }) => type))
    .toEqual(expect.arrayContaining(["account.linked", "token.issued", "token.revoked", "call"]));
  const oldEvents = await auditEvents(adminKey);
  expect(await old.stop()).toBe(0);

  // The new version opens it.
  const current = await startDev(SCOPEWARD);
  expect(current.summary).toMatchObject({ adminKey, clients });
  upstream.reset();
  expect(await call(tokens.access_token, mcpSession)).toBe("200");
  expect(upstream.seen.map(({ headers }) => headers)).toMatchObject([
    { authorization: `Bearer ${API_KEY}`, "mcp-session-id": "the-server's-id" },
  ]);
  expect(await call(revokedToken)).toBe("401 token_revoked");
  expect(await call(await botToken())).toBe("200");
  expect(await call((await app.refresh(tokens.refresh_token)).access_token)).toBe("200");

  // The browser is still signed in: it gets the account page, and its CSRF token from before still works.
  const accountPage = await lee.open(`${issuer}/account`);
  expect(accountPage.url).toBe(`${issuer}/account`);
  expect(accountPage.text).toContain("Unlink");
  const signOut = await lee.open(oldSignOutForm.action, { method: "POST", body: oldSignOutForm.body });
  expect(signOut.status).toBe(200);
  expect((await lee.open(`${issuer}/account`)).html).toContain('name="password"');

  expect(await auditEvents(adminKey)).toEqual(expect.arrayContaining(oldEvents));
  const report = JSON.parse(await runOrFail(folder, SCOPEWARD, "audit", "verify", "--json"));
  expect(report.findings).toEqual([]);
  expect(report.events).toBeGreaterThan(oldEvents.length);
});
