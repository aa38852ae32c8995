import { existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ClientCredentialsProvider } from "@modelcontextprotocol/sdk/client/auth-extensions.js";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { decodeJwt, UnsecuredJWT } from "jose";
import * as oauth from "oauth4webapi";
import { expect, it } from "vitest";
import { stringify } from "yaml";
import { isFree } from "../../cli/src/commands/dev/ports.ts";
import { App, CALLBACK, discover, INSECURE } from "../harness/app.ts";
import { getJson, postForm, send, toolCall } from "../harness/calls.ts";
import { startEverything } from "../harness/everything.ts";
import { agent, allow, client, policy, secret, server } from "../harness/manifests.ts";
import { Process, ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { createDatabase, eventually, query, reservePort, scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import { Visitor } from "../harness/visitor.ts";

const ns = "default";

function isRunning(pid: number): boolean {
  return existsSync(`/proc/${pid}`)
    ? !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"))
    : process.platform !== "linux" && canSignal(pid);
}

function canSignal(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function setUpProject() {
  const teardown = untilTestEnds();
  const folder = scratchFolder(teardown);
  const upstream = teardown.add(await RecordingUpstream.start());
  const [port, url] = [await reservePort(), `http://127.0.0.1:${await reservePort()}/mcp`];
  const tools = server(ns, "tools", { url, upstream: { port: upstream.port } });

  /** Saves as editors do: writes another file, and renames it. */
  const save = (name: string, ...objects: (object | string)[]) => {
    writeFileSync(
      join(folder, ".draft"),
      objects.map((object) => (typeof object === "string" ? object : stringify(object))).join("---\n"),
    );
    renameSync(join(folder, ".draft"), join(folder, name));
  };
  const launch = (path = ".", env = {}) => {
    const dev = new Process(SCOPEWARD, ["dev", "-f", path, "--port", String(port), "--json"], env, folder);
    teardown.defer(() => dev.stop());
    return dev;
  };
  const start = async (path?: string, env?: object) => {
    const dev = launch(path, env);
    return { dev, summary: JSON.parse(await dev.line("stdout", /./)) };
  };
  const cli = (...args: string[]) => run(SCOPEWARD, args, { cwd: folder });
  const token = async (name = "bot", resource = url) => (await cli("token", resource, "--client", name)).stdout.trim();
  const call = async (bearer: string, tool = "echo", at = url) =>
    (await send(at, { token: bearer, body: toolCall(tool) })).outcome;
  const postgresPid = () =>
    Number.parseInt(readFileSync(join(folder, ".scopeward/postgres/postmaster.pid"), "utf8"), 10);
  return { teardown, folder, upstream, port, url, tools, save, launch, start, cli, token, call, postgresPid };
}

it("prints one line when ready, applies edits, survives a broken one, and stops all that it started", async () => {
  const { folder, upstream, port, url, tools, save, start, token, call, postgresPid } = await setUpProject();
  save("a.yaml", tools, client(ns, "bot"), allow(ns, "tools", "bot", "read", "write"));
  const { dev, summary } = await start("a.yaml", { SCOPEWARD_APPROVAL_WAIT: "0s" });
  expect(summary).toMatchObject({
    issuer: `http://127.0.0.1:${port}`,
    servers: [{ name: "tools", url, pid: expect.any(Number) }],
    clients: [{ name: "bot", clientId: "bot.default", clientSecret: expect.any(String) }],
  });
  expect(await (await fetch(summary.servers[0].metricsUrl)).text()).toMatch(/^scopeward_sidecar_ready 1$/m);
  expect(
    (await getJson(`${summary.issuer}/v1/admin/keys`, { authorization: `Bearer ${summary.adminKey}` })).status,
  ).toBe(200);
  expect(statSync(join(folder, ".scopeward/state.json")).mode & 0o077).toBe(0);
  const bearer = await token();
  expect(await call(bearer, "get-sum")).toBe("200");

  save("a.yaml", tools, client(ns, "bot"), allow(ns, "tools", "bot", "read"));
  await expect.poll(() => call(bearer, "get-sum")).toBe("200 not_granted");

  save("a.yaml", tools, client(ns, "bot", { scopez: [] }), allow(ns, "tools", "bot", "write"));
  await dev.line("stderr", /^a.yaml:\d+:\d+: error: .*scopez: unknown field; did you mean "scopes"/);
  await dev.line("stderr", /last good state stays/);
  expect([await call(bearer, "echo"), await call(bearer, "get-sum")]).toEqual(["200", "200 not_granted"]);

  const saveRule = (when: string) => {
    const rule = { name: "ask", when, action: "RequireApproval", approvers: [{ kind: "Group", name: "leads" }] };
    const rules = policy(ns, "rules", { targetRefs: [{ name: "tools" }], rules: [rule] });
    save("a.yaml", tools, client(ns, "bot"), allow(ns, "tools", "bot", "read"), rules);
  };
  saveRule("tool ==");
  await dev.line("stderr", /^a.yaml:\d+:\d+: error: .*rules\[0\].when/);
  expect(await call(bearer, "echo")).toBe("200");
  saveRule('tool == "echo"');
  await expect.poll(() => call(bearer, "echo"), { timeout: 10_000 }).toBe("200 approval_required");

  rmSync(join(folder, "a.yaml"));
  await dev.line("stderr", /a.yaml cannot be read/);
  save("a.yaml", tools, allow(ns, "tools", "bot", "read"));
  await expect.poll(() => call(bearer)).toBe("401 token_revoked");
  upstream.reset();
  await call(bearer);
  expect(upstream.seen).toEqual([]);

  const children = [summary.servers[0].pid, postgresPid()];
  expect(children.map(isRunning)).toEqual([true, true]);
  expect(await dev.stop("SIGINT")).toBe(0);
  expect([children.map(isRunning), await isFree(port), dev.stdout.length]).toEqual([[false, false], true, 1]);
});

it("keeps secrets, tokens and revocations across a restart, even after being killed", async () => {
  const { tools, save, launch, start, token, call, postgresPid } = await setUpProject();
  save("a.yaml", tools, client(ns, "bot"), allow(ns, "tools", "bot", "read"));
  const first = await start();
  const [kept, revoked] = [await token(), await token()];
  const [{ clientId, clientSecret }] = first.summary.clients;
  await postForm(`${first.summary.issuer}/revoke`, {
    client_id: clientId,
    client_secret: clientSecret,
    token: revoked,
  });

  const duplicate = launch();
  expect([await duplicate.ended, duplicate.stderr.join()]).toEqual([
    1,
    expect.stringContaining(`Process ${first.dev.child.pid} is using`),
  ]);

  const orphan = postgresPid();
  await first.dev.stop("SIGKILL");
  await expect.poll(() => isRunning(first.summary.servers[0].pid)).toBe(false);
  const second = await start();
  expect(second.summary).toMatchObject({ adminKey: first.summary.adminKey, clients: first.summary.clients });
  expect([await call(kept), await call(revoked), isRunning(orphan)]).toEqual(["200", "401 token_revoked", false]);
});

it("uses DATABASE_URL, fills it again when it is emptied, and follows servers and Secrets as they come and go", async () => {
  const { folder, upstream, url, tools, save, start, cli, token, call } = await setUpProject();
  const DATABASE_URL = await createDatabase();
  save(
    "a.yaml",
    tools,
    client(ns, "bot", { authentication: { secretRef: { name: "own" } } }),
    secret(ns, "own", { client_secret: "mine" }),
    allow(ns, "tools", "bot", "read"),
  );
  const { dev, summary } = await start(".", { DATABASE_URL });
  expect([summary.clients[0].clientSecret, existsSync(join(folder, ".scopeward/postgres"))]).toEqual(["mine", false]);

  await eventually(() => query(DATABASE_URL, "drop schema public cascade; create schema public"));
  await eventually(async () => expect(await call(await token())).toBe("200"));

  process.kill(summary.servers[0].pid, "SIGKILL");
  await dev.line("stderr", /will be started again/);
  await eventually(async () => expect(await call(await token())).toBe("200"));

  save(
    "b.yaml",
    server(ns, "public", { url: "https://tools.example.com/v1/mcp", upstream: { port: upstream.port } }),
    allow(ns, "public", "bot", "read"),
  );
  const [, local] = JSON.parse(await dev.line("stderr", /the edit is in force/)).servers;
  expect(local).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/v1\/mcp$/);
  expect(await call(await token("bot", local), "echo", local)).toBe("200");
  rmSync(join(folder, "b.yaml"));
  await expect.poll(() => isFree(Number(new URL(local).port))).toBe(true);

  const byHand = ["token", url, "--issuer", summary.issuer, "--client-id", "bot.default"];
  const { stdout } = await run(SCOPEWARD, [...byHand, "--json"], { env: { SCOPEWARD_CLIENT_SECRET: "mine" } });
  expect(JSON.parse(stdout)).toMatchObject({ token_type: "Bearer", scope: "read" });
  expect(await run(SCOPEWARD, byHand, { env: { SCOPEWARD_CLIENT_SECRET: "wrong" } })).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/^invalid_client: /),
  });
  expect(await cli("token", "--client", "bot", "--scope", "write")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^invalid_scope: .*read/),
  });
  expect(await cli("token", "--client", "ghost")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("There are: default/bot"),
  });
});

it("gives a client with a service account a local token, which works as a pod's does and outlives a restart", async () => {
  const { folder, url, tools, save, start, token, call } = await setUpProject();
  const env = { DATABASE_URL: await createDatabase() };
  save("a.yaml", tools, agent(ns, "bot", "worker"), agent(ns, "other"), allow(ns, "tools", "bot", "read"));
  const { dev, summary } = await start(".", env);
  const [bot, other] = summary.clients;
  expect(bot).toEqual({ name: "bot", namespace: ns, clientId: "bot.default", tokenFile: expect.any(String) });
  expect([dirname(bot.tokenFile), statSync(bot.tokenFile).mode & 0o077]).toEqual([join(folder, ".scopeward"), 0]);
  const localToken = readFileSync(bot.tokenFile, "utf8");
  expect(decodeJwt(localToken).sub).toBe("system:serviceaccount:default:worker");
  expect(await call(await token())).toBe("200");

  const inPod = (SCOPEWARD_TOKEN_FILE: string, ...flags: string[]) =>
    run(SCOPEWARD, ["token", url, ...flags], {
      env: { SCOPEWARD_TOKEN_FILE, SCOPEWARD_ISSUER: summary.issuer, SCOPEWARD_CLIENT_ID: bot.clientId },
    });
  expect(await call((await inPod(bot.tokenFile)).stdout.trim())).toBe("200");
  expect((await inPod(other.tokenFile)).stderr).toContain("not a token of this client's service account");
  writeFileSync(join(folder, "made-up"), new UnsecuredJWT({ ...decodeJwt(localToken), jti: "guess" }).encode());
  expect((await inPod(join(folder, "made-up"))).stderr).toContain("not a live token");
  expect(await inPod(bot.tokenFile, "--issuer", "http://127.0.0.1:1")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Say who is asking"),
  });

  await dev.stop();
  await start(".", env);
  expect([readFileSync(bot.tokenFile, "utf8"), await call(await token())]).toEqual([localToken, "200"]);
});

it("serves version 1 of the official SDK too", async () => {
  const { teardown, url, save, start } = await setUpProject();
  const port = await reservePort();
  const everything = await startEverything(port);
  teardown.defer(() => everything.stop());
  save(
    "a.yaml",
    server(ns, "tools", { url, upstream: { port } }),
    client(ns, "bot"),
    allow(ns, "tools", "bot", "read"),
  );
  const { summary } = await start(".", { DATABASE_URL: await createDatabase() });
  const sdk = new Client({ name: "test", version: "1" });
  const authProvider = new ClientCredentialsProvider({ ...summary.clients[0], expectedIssuer: summary.issuer });
  await sdk.connect(new StreamableHTTPClientTransport(new URL(url), { authProvider }));
  expect((await sdk.listTools()).tools.map(({ name }) => name)).toEqual(["echo"]);
  expect((await sdk.callTool({ name: "echo", arguments: { message: "hi" } })).content[0].text).toContain("hi");
  await expect(sdk.callTool({ name: "get-env", arguments: {} })).rejects.toMatchObject({
    code: 403,
    data: { reason: "not_granted" },
  });
  await sdk.close();
});

it("does not start with an invalid file or a port in use, says which, and leaves nothing running", async () => {
  const { folder, upstream, port, tools, save, launch } = await setUpProject();
  const failure = async () => {
    const dev = launch();
    return [await dev.ended, dev.stdout, dev.stderr.join("\n")];
  };
  save("a.yaml", "kind: MCPToolServer\n");
  expect(await failure()).toEqual([
    1,
    [],
    expect.stringContaining("a.yaml:1:1: error: MCPToolServer: apiVersion: is required"),
  ]);
  save("a.yaml", { ...tools, spec: { url: `http://localhost:${upstream.port}/mcp`, upstream: { port: 1 } } });
  expect(await failure()).toEqual([
    1,
    [],
    expect.stringContaining(`spec.url: the sidecar cannot listen on 127.0.0.1:${upstream.port}`),
  ]);
  expect([await isFree(port), existsSync(join(folder, ".scopeward/postgres/postmaster.pid"))]).toEqual([true, false]);
});

it("runs the demo", async () => {
  const { code, stdout, stderr } = await run(process.execPath, [join(ROOT, "test/demo/demo.ts")]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toMatch(/allowed .*is 5.*refused .*not_granted.*refused .*wrong_audience.*refused .*token_revoked/s);
});

it("signs in the people of --user, lets scopeward revoke find it, and keeps their apps across a restart", async () => {
  const { teardown, folder, port, url, tools, save, cli, call } = await setUpProject();
  const grants = [{ scopes: ["read"], subjects: [{ kind: "Group", name: "b" }] }];
  save("a.yaml", tools, policy(ns, "tools", { targetRefs: [{ name: "tools" }], grants }));
  const args = ["dev", "-f", "a.yaml", "--port", String(port), "--json", "--user"];
  expect(await cli(...args, "alice")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("must be NAME:PASSWORD"),
  });
  const start = async () => {
    const dev = new Process(SCOPEWARD, [...args, "alice:pa:ss:a,b", "--user", "bob:other"], {}, folder);
    teardown.defer(() => dev.stop());
    return { dev, issuer: JSON.parse(await dev.line("stdout", /./)).issuer };
  };
  const { dev, issuer } = await start();
  const as = await discover(issuer);
  const client = await (
    await oauth.dynamicClientRegistrationRequest(as, { redirect_uris: [CALLBACK] }, INSECURE)
  ).json();
  const [app, visitor] = [new App(as, client, url), new Visitor(issuer)];
  const flow = await app.begin();
  await visitor.open(flow.url);
  await visitor.press("Sign in", { username: "alice", password: "pa:ss" });
  const { refresh_token } = await flow.finish((await visitor.press("Allow")).url);
  await dev.stop();
  expect(dev.stderr.join()).not.toMatch(new RegExp(`pa:ss|${refresh_token}`));

  await start();
  const { access_token } = await app.refresh(refresh_token);
  expect(await call(access_token)).toBe("200");
  expect((await cli("revoke", "--person", "alice")).stdout).toBe("Revoked 1 grant.\n");
  await expect.poll(() => call(access_token)).toBe("401 token_revoked");
});
