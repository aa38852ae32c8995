import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import type { Teardown } from "@scopeward/core";
import { decodeJwt } from "jose";
import pg from "pg";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { answer, JSON_TYPE, postForm, rpc, SSE, scrape, toolCall } from "../harness/calls.ts";
import { Company, TICKETS, toGroup } from "../harness/company.ts";
import { Process, ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { eventually, reservePort, scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";

const LINK = /http:\S+user_code=\S+/;
const ENVELOPE = {
  "io.modelcontextprotocol/protocolVersion": "2026-07-28",
  "io.modelcontextprotocol/clientCapabilities": {},
};
const INITIALIZE = rpc(
  "initialize",
  { protocolVersion: "2025-11-25", capabilities: { elicitation: {} }, clientInfo: { name: "script", version: "1" } },
  "hello",
);
const INITIALIZED = { jsonrpc: "2.0", method: "notifications/initialized" };
const SHORT_TOKENS = { tokens: { lifetime: "2s", requireDPoP: true } };

const teardown = untilFileEnds();
const lines = (...messages: object[]) => messages.map((message) => `${JSON.stringify(message)}\n`).join("");
const event = (message: object) => `data: ${JSON.stringify({ jsonrpc: "2.0", ...message })}\n\n`;

/** With no grace, a refresh token that is used twice ends its grant, and so fails a test. */
async function startCompany(spec: object): Promise<Company> {
  const company = await Company.start(teardown, { auth: { SCOPEWARD_REFRESH_GRACE: "0s" } });
  await company.stack.putServer({ ...TICKETS, ...SHORT_TOKENS, ...spec });
  await company.stack.startSidecar();
  return company;
}

/** A person's computer. */
class Workstation {
  readonly folder = join(scratchFolder(teardown), "state");
  readonly company: Company;
  readonly args: string[];

  constructor(company: Company, ...flags: string[]) {
    this.company = company;
    this.args = ["connect", company.stack.url, "--no-browser", "--state", this.folder, ...flags];
  }

  get file(): string {
    return join(this.folder, readdirSync(this.folder).find((name) => name.endsWith(".json")) ?? "none");
  }

  get state() {
    return JSON.parse(readFileSync(this.file, "utf8"));
  }

  start(until: Teardown, ...flags: string[]) {
    const cli = new Process(SCOPEWARD, [...this.args, ...flags]);
    // Killed in the middle of a refresh, it would leave the next test a refresh token that has been used.
    until.defer(() => cli.stop());
    const send = (...messages: object[]) => cli.child.stdin.write(lines(...messages));
    const received = async (pattern: RegExp) => JSON.parse(await cli.line("stdout", pattern));
    const ask = (request: { id: unknown }) => {
      send(request);
      return received(new RegExp(`"id":${JSON.stringify(request.id)}[,}]`));
    };
    return Object.assign(cli, { send, received, ask, link: async () => (await cli.line("stderr", LINK)).trim() });
  }

  async pipe(input: string, ...flags: string[]) {
    const outcome = await run(SCOPEWARD, [...this.args, ...flags], { input });
    return { ...outcome, answers: outcome.stdout.split("\n").flatMap((line) => (line ? JSON.parse(line) : [])) };
  }

  /** Resolves to what the consent page said. */
  async decide(link: string, button = "Allow"): Promise<string> {
    const visitor = await this.company.signedIn();
    const { text } = await visitor.open(link);
    expect((await visitor.press(button)).text).toContain(button === "Allow" ? "Connected" : "Not connected");
    return text;
  }

  async login(): Promise<string> {
    const cli = this.start(teardown, "--login");
    const page = await this.decide(await cli.link());
    expect([await cli.ended, cli.stdout]).toEqual([0, []]);
    return page;
  }

  async untilTokenExpires(): Promise<void> {
    const { exp = 0 } = decodeJwt(this.state.tokens.accessToken);
    await eventually(() => expect(Date.now()).toBeGreaterThan(exp * 1000));
  }
}

async function startStock(mode: string): Promise<Company> {
  const port = await reservePort();
  const server = new Process(process.execPath, [join(ROOT, "test/stock/typescript-v2.ts"), mode, String(port)]);
  teardown.defer(() => server.stop("SIGKILL"));
  const scopes = [{ name: "use", tools: ["echo", "ask"] }];
  const company = await startCompany({ upstream: { port }, scopes, grants: [toGroup("support", "use")] });
  await eventually(() => fetch(`http://127.0.0.1:${port}/`));
  return company;
}

let company: Company;
let workstation: Workstation;
let consentPage: Promise<string>;
beforeAll(async () => {
  company = await startCompany({});
  workstation = new Workstation(company, "--name", "Lee's laptop", "--scope", "tickets:read");
  consentPage = workstation.login();
});

// Concurrent, because each approval takes one poll of 5 s.
describe.concurrent("approvals", () => {
  it.each([
    ["sessions", "2025-11-25"],
    ["stateless", "2026-07-28"],
  ])("serves the SDK across an expiry and a restart with one approval: %s, %s", async (mode, revision) => {
    const workstation = new Workstation(await startStock(mode));
    let stderr = "";
    const open = async () => {
      const client = new Client(
        { name: "desktop", version: "1" },
        { capabilities: { elicitation: { form: {} } }, versionNegotiation: { mode: "auto" } },
      );
      client.setRequestHandler("elicitation/create", () => ({ action: "accept", content: { colour: "teal" } }));
      teardown.defer(() => client.close());
      const transport = new StdioClientTransport({ command: SCOPEWARD, args: workstation.args, stderr: "pipe" });
      transport.stderr?.on("data", (chunk) => {
        stderr += chunk;
      });
      await client.connect(transport);
      return client;
    };
    const call = async (client: Client, name: string, input = {}) =>
      (await client.callTool({ name, arguments: input })).content[0].text;

    const opening = open();
    // The SDK probes with a separate process, whose standard error it drops.
    await workstation.decide(await eventually(() => workstation.state.approval.link));
    const first = await opening;
    expect(first.getNegotiatedProtocolVersion()).toBe(revision);
    const texts = ["grüße\n😀", "a\u2028b", "c".repeat(90_000)];
    expect(await Promise.all(texts.map((text) => call(first, "echo", { text })))).toEqual(texts);
    await expect(call(first, "secret")).rejects.toMatchObject({ code: 403, data: { reason: "not_granted" } });
    await workstation.untilTokenExpires();
    expect(await call(first, "ask")).toBe("teal");
    await first.close();

    stderr = "";
    expect(await call(await open(), "echo", { text: "again" })).toBe("again");
    expect(stderr).toBe("");
    expect(decodeJwt(workstation.state.tokens.accessToken).cnf).toHaveProperty("jkt");
    expect(await workstation.company.sql("select revoked_at from grants")).toEqual([{ revoked_at: null }]);
  });

  it.each([
    ["a revocation", true, (client: string) => company.admin("/revocations", { client })],
    [
      "a lost registration",
      false,
      (id: string) => company.sql("delete from outside_clients where client_id = $1", [id]),
    ],
  ])("asks again after %s", async (_, isSameClient, lose) => {
    const workstation = new Workstation(company);
    await workstation.login();
    const { clientId } = workstation.state;
    await lose(clientId);
    await workstation.untilTokenExpires();
    const cli = workstation.start(teardown);
    const reply = cli.ask(toolCall("get_ticket"));
    await workstation.decide(await cli.link());
    expect(await reply).toMatchObject({ result: { reached: true } });
    expect(workstation.state.clientId === clientId).toBe(isSameClient);
  });

  it("logs in under a name, for the scopes asked", async () => {
    expect(await consentPage).toContain("Lee's laptop");
    expect(await workstation.pipe("", "--login")).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^Logged in/),
    });
    const { answers } = await workstation.pipe(lines(toolCall("close_ticket")));
    expect(answers).toMatchObject([{ id: 1, error: { data: { reason: "insufficient_scope" } } }]);
  });

  it("shares one registration, approval and refresh token between processes that start together", async () => {
    const workstation = new Workstation(company, "--name", "Twins");
    const processes = [workstation.start(teardown), workstation.start(teardown)];
    const [link, other] = await Promise.all(processes.map((cli) => cli.link()));
    expect(other).toBe(link);
    await workstation.decide(link);
    for (let id = 0; id < 3; id++) {
      if (id > 0) await workstation.untilTokenExpires();
      for (const reply of await Promise.all(processes.map((cli) => cli.ask(toolCall("get_ticket", id)))))
        expect(reply).toMatchObject({ result: { reached: true } });
    }
    const clients = "select client_id from outside_clients where metadata->>'name' = 'Twins'";
    expect(await company.sql(clients)).toHaveLength(1);
    const grants = await company.sql(
      `select revoked_at, refresh_generation from grants where client_id = (${clients})`,
    );
    expect(grants).toEqual([{ revoked_at: null, refresh_generation: expect.toSatisfy((count) => count >= 2) }]);
  });

  it("reports a denial to every waiting request, in every process", async () => {
    const workstation = new Workstation(company);
    const login = workstation.start(teardown, "--login");
    const script = workstation.start(teardown);
    script.child.stdin.end(lines(INITIALIZE, INITIALIZED, toolCall("get_ticket")));
    await script.link();
    await workstation.decide(await login.link(), "Deny");
    expect([await login.ended, await script.ended]).toEqual([1, 1]);
    expect(login.stderr.at(-1)).toContain("The approval was denied");
    expect(script.stdout.map((line) => JSON.parse(line))).toMatchObject(
      ["hello", 1].map((id) => ({ id, error: { data: { reason: "approval_denied" } } })),
    );
  });

  it("tells a request that its approval has expired", async () => {
    const workstation = new Workstation(company);
    const cli = workstation.start(teardown);
    const reply = cli.ask(toolCall("get_ticket"));
    await cli.link();
    await company.sql("update device_codes set expires_at = now() where request->>'clientId' = $1", [
      workstation.state.clientId,
    ]);
    expect(await reply).toMatchObject({ error: { data: { reason: "approval_expired" } } });
  });

  it("takes over the approval and the lock of a process that was killed", async () => {
    const workstation = new Workstation(company);
    const killed = workstation.start(teardown);
    const link = await killed.link();
    await killed.stop("SIGKILL");
    mkdirSync(`${workstation.file}.lock`, { recursive: true });
    await workstation.decide(link);
    expect(await workstation.pipe(lines(toolCall("get_ticket")))).toMatchObject({ code: 0, answers: [{ result: {} }] });
  });

  it("uses an OAuthClient, and logs out", async () => {
    await company.stack.putClient("desktop", {
      grantTypes: ["device_code", "refresh_token"],
      authentication: undefined,
    });
    const workstation = new Workstation(company, "--client-id", "desktop.support");
    await workstation.login();
    const { refreshToken } = workstation.state.tokens;
    expect(
      await run(SCOPEWARD, ["connect", company.stack.url, "--state", workstation.folder, "--logout"]),
    ).toMatchObject({
      code: 0,
    });
    expect(readdirSync(workstation.folder)).toEqual([]);
    const form = { grant_type: "refresh_token", client_id: "desktop.support", refresh_token: refreshToken };
    expect((await postForm(`${company.stack.issuer}/token`, form)).json.error_description).toContain("by_client");
  });
});

describe("forwarding", () => {
  let upstream: RecordingUpstream;
  const bodyOf = ({ body }) => (body.length > 0 ? JSON.parse(body) : {});
  const posted = () => upstream.seen.filter(({ method }) => method === "POST").map((seen) => bodyOf(seen).method);
  beforeEach(async () => {
    await consentPage;
    upstream = company.stack.upstream;
    upstream.reset();
  });

  /** A server with sessions. `other` gets all but the handshake, within a session that is live. */
  function keepSessions(other) {
    const live = new Set<unknown>();
    upstream.respond = (response, seen) => {
      const { id, method } = bodyOf(seen);
      if (method === "initialize") {
        const session = crypto.randomUUID();
        live.add(session);
        response.writeHead(200, { ...JSON_TYPE, "mcp-session-id": session });
        response.end(answer({ protocolVersion: "2025-11-25" }, id));
      } else if (!live.has(seen.headers["mcp-session-id"])) response.writeHead(404).end();
      else if (seen.method !== "GET" && (id === undefined || !method)) response.writeHead(202).end();
      else other(response, seen);
    };
    return live;
  }
  const answerCalls = (response, seen) =>
    seen.method === "GET"
      ? response.writeHead(405).end()
      : response.writeHead(200, JSON_TYPE).end(answer({}, bodyOf(seen).id));

  it("answers a script's lines, forwards their bytes unchanged, and ends its session", async () => {
    keepSessions(answerCalls);
    const call = JSON.stringify(toolCall("get_ticket")).replace("{}", '{"ticket":12345678901234567890}');
    const { code, answers } = await workstation.pipe(`oops\n\n{}\r\n${lines(INITIALIZE, INITIALIZED)}${call}`);
    expect(code).toBe(0);
    expect(answers).toMatchObject([
      { error: { code: -32700 } },
      { error: { code: -32600 } },
      { id: "hello" },
      { id: 1 },
    ]);
    const seen = upstream.seen.find(({ body }) => body.toString() === call);
    expect(seen?.headers["mcp-protocol-version"]).toBe("2025-11-25");
    expect(upstream.seen.at(-1)?.method).toBe("DELETE");
  });

  it("replaces a lost session once, however many calls hit it", async () => {
    const live = keepSessions(answerCalls);
    const cli = workstation.start(untilTestEnds());
    cli.send(INITIALIZE, INITIALIZED);
    await cli.ask(toolCall("get_ticket", 1));
    live.clear();
    const replies = await Promise.all([2, 3].map((id) => cli.ask(toolCall("get_ticket", id))));
    expect(replies).toMatchObject([{ result: {} }, { result: {} }]);
    expect(posted().filter((method) => method !== "tools/call")).toEqual(
      [INITIALIZE, INITIALIZED, INITIALIZE, INITIALIZED].map(({ method }) => method),
    );
    expect(cli.stdout).toHaveLength(4);
  });

  it.each([
    ["drops the connection", (response) => response.destroy(), "upstream_unavailable"],
    ["ends the stream", (response) => response.writeHead(200, SSE).end(": bye\n\n"), "upstream_unavailable"],
    ["says 503", (response) => response.writeHead(503).end(), "upstream_failed"],
  ])("sends a call once when the server %s", async (_, respond, reason) => {
    upstream.respond = respond;
    const { answers } = await workstation.pipe(lines(toolCall("get_ticket", "once")));
    expect(answers).toMatchObject([{ id: "once", error: { data: { reason, mayHaveRun: true } } }]);
    expect(upstream.seen).toHaveLength(1);
  });

  it("sends a call once when its stream ends and cannot be resumed", async () => {
    upstream.respond = (response, { method }) =>
      method === "POST"
        ? response.writeHead(200, SSE).end("id: 1\nretry: 1\ndata:\n\n")
        : response.writeHead(405).end();
    const { answers } = await workstation.pipe(lines(toolCall("get_ticket", "once")));
    expect(answers).toMatchObject([{ id: "once", error: { data: { reason: "connection_lost", mayHaveRun: true } } }]);
    expect(upstream.seen.map(({ method }) => method)).toEqual(["POST", "GET"]);
  });

  it("resumes an answer's stream, and declines the server's request once input has ended", async () => {
    keepSessions((response, { method, headers }) => {
      if (method === "POST") response.writeHead(200, SSE).end(`id: 7\nretry: 10\n${event({ id: 9, method: "ping" })}`);
      else if (headers["last-event-id"] === "7") response.writeHead(200, SSE).write(event({ id: 1, result: {} }));
      else response.writeHead(405).end();
    });
    const { answers } = await workstation.pipe(lines(INITIALIZE, INITIALIZED, toolCall("get_ticket")));
    expect(answers).toMatchObject([{ id: "hello" }, { method: "ping" }, { id: 1, result: {} }]);
    expect(upstream.seen.map(bodyOf)).toContainEqual(expect.objectContaining({ id: 9, error: expect.anything() }));
  });

  it("keeps the GET stream and a subscription open after their tokens expire", async () => {
    const notice = (method: string) => event({ method: `notifications/${method}`, params: { notifications: {} } });
    const rounds = { GET: 0, POST: 0 };
    const stream = (response, { method }) => {
      response.writeHead(200, SSE).write(method === "GET" ? ":\n\n" : notice("subscriptions/acknowledged"));
      if (++rounds[method] === 2) response.write(notice(`${method === "GET" ? "tools" : "prompts"}/list_changed`));
    };
    keepSessions(stream);
    const inSession = upstream.respond;
    upstream.respond = (response, seen) => (seen.headers["mcp-method"] ? stream : inSession)(response, seen);
    const cli = workstation.start(untilTestEnds());
    const listen = rpc("subscriptions/listen", { _meta: ENVELOPE, notifications: { promptsListChanged: true } });
    cli.send(INITIALIZE, INITIALIZED, listen);
    await Promise.all([cli.received(/tools.list_changed/), cli.received(/prompts.list_changed/)]);
    cli.child.stdin.end();
    expect([await cli.ended, cli.stdout.length]).toEqual([0, 4]);
  });

  it("keeps the query of its URL, and ends a list at a cursor that repeats", async () => {
    upstream.respond = (response, seen) =>
      response.writeHead(200, JSON_TYPE).end(answer({ tools: [], nextCursor: "" }, bodyOf(seen).id));
    const input = lines(rpc("tools/call", { _meta: ENVELOPE, name: "get_ticket" }));
    const { code, stderr } = await run(SCOPEWARD, workstation.args.with(1, `${company.stack.url}?source=plugin`), {
      input,
    });
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(posted()).toEqual(["tools/list", "tools/list", "tools/call"]);
    expect(upstream.seen.at(-1).url).toBe("/mcp?source=plugin");
  });

  it("mirrors arguments into headers by the tool's latest schema, and cancels by closing the stream", async () => {
    let header = "Old";
    let isClosed = false;
    upstream.respond = (response, seen) => {
      const { id, method } = bodyOf(seen);
      const inputSchema = { properties: { at: { properties: { city: { type: "string", "x-mcp-header": header } } } } };
      const mismatch = { jsonrpc: "2.0", id, error: { code: -32020, message: "A header is missing." } };
      if (method === "tools/list") {
        response.writeHead(200, JSON_TYPE).end(answer({ tools: [{ name: "get_ticket", inputSchema }] }, id));
        header = "City";
      } else if (!seen.headers["mcp-param-city"]) response.writeHead(400, JSON_TYPE).end(JSON.stringify(mismatch));
      else
        response.on("close", () => {
          isClosed = true;
        });
    };
    const cli = workstation.start(untilTestEnds());
    cli.send(rpc("tools/call", { _meta: ENVELOPE, name: "get_ticket", arguments: { at: { city: "Zürich" } } }));
    await expect.poll(() => upstream.seen[3]?.body.length).toBeGreaterThan(0);
    expect(upstream.seen[3].headers).toMatchObject({
      "mcp-name": "get_ticket",
      "mcp-param-city": "=?base64?WsO8cmljaA==?=",
    });
    cli.send({ jsonrpc: "2.0", method: "notifications/cancelled", params: { requestId: 1 } });
    await expect.poll(() => isClosed).toBe(true);
    cli.child.stdin.end();
    expect([await cli.ended, cli.stdout]).toEqual([0, []]);
    expect(posted()).toEqual(["tools/list", "tools/call", "tools/list", "tools/call"]);
  });

  it("saves a refresh that is under way before it ends", async () => {
    const holder = new pg.Client(company.stack.databaseUrl);
    await holder.connect();
    untilTestEnds().defer(() => holder.end());
    await holder.query("begin; select from grants for update");
    await workstation.untilTokenExpires();
    const cli = workstation.start(untilTestEnds());
    const blocked = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
    await expect.poll(() => company.sql(blocked)).toHaveLength(1);
    const ended = cli.stop();
    await holder.query("commit");
    await ended;
    await workstation.untilTokenExpires();
    const next = workstation.start(untilTestEnds());
    expect(await Promise.race([next.ask(toolCall("get_ticket")), next.link()])).toMatchObject({
      result: { reached: true },
    });
  });

  it("keeps its tokens and waits while the auth server and the sidecar are unavailable", async () => {
    const { stack } = company;
    await Promise.all([stack.auth.stop(), stack.sidecar.stop()]);
    await workstation.untilTokenExpires();
    const before = workstation.state;
    const cli = workstation.start(untilTestEnds());
    const reply = cli.ask(toolCall("get_ticket"));
    await cli.line("stderr", /The auth server .* is not available/);
    expect(await workstation.pipe("", "--logout")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("is kept"),
    });
    expect(workstation.state).toEqual(before);
    await stack.startAuth(company.variables);
    await stack.startSidecar();
    expect(await reply).toMatchObject({ result: { reached: true } });
    expect(upstream.seen).toHaveLength(1);
  });

  it("retries after a refused connection, the sidecar's 503, and a 401", async () => {
    const { stack } = company;
    await Promise.all([stack.auth.stop(), stack.sidecar.stop(), workstation.untilTokenExpires()]);
    const never = Date.now() + 3_600_000;
    const tokens = { ...workstation.state.tokens, refreshAt: never, expiresAt: never };
    writeFileSync(workstation.file, JSON.stringify({ ...workstation.state, tokens }));
    const cli = workstation.start(untilTestEnds());
    cli.child.stdin.write("is it up?\n");
    const reply = cli.ask(toolCall("get_ticket"));
    await cli.received(/-32700/);
    await stack.startSidecar({}, false);
    const metrics = () => scrape(stack.sidecar.ports.metricsPort);
    await expect.poll(metrics).toMatch(/requests_total.*feed_not_loaded/);
    await stack.startAuth(company.variables);
    expect(await reply).toMatchObject({ result: { reached: true } });
    expect(await metrics()).toMatch(/requests_total.*token_expired/);
    expect(upstream.seen).toHaveLength(1);
  });
});

describe("the state", () => {
  beforeAll(async () => void (await consentPage));
  const modeOf = (path: string) => (statSync(path).mode & 0o777).toString(8);

  it("has private permissions, which are restored if loosened", async () => {
    expect([modeOf(workstation.folder), modeOf(workstation.file)]).toEqual(["700", "600"]);
    chmodSync(workstation.folder, 0o755);
    chmodSync(workstation.file, 0o644);
    await workstation.pipe("");
    expect([modeOf(workstation.folder), modeOf(workstation.file)]).toEqual(["700", "600"]);
  });

  it("is not put in a shared folder that others can open", async () => {
    const shared = new Workstation(company);
    mkdirSync(join(shared.folder, "photos"), { recursive: true });
    chmodSync(shared.folder, 0o755);
    expect(await shared.pipe("")).toMatchObject({ code: 1, stderr: expect.stringContaining("a folder of its own") });
    expect(modeOf(shared.folder)).toBe("755");
  });

  it.each([
    ['{"version":1,', "it is damaged"],
    ['{"version":2}', "it is from a newer release"],
  ])("is left as it is when it reads %s", async (text, why) => {
    const stored = readFileSync(workstation.file);
    untilTestEnds().defer(() => writeFileSync(workstation.file, stored));
    writeFileSync(workstation.file, text);
    const { code, stdout, stderr } = await workstation.pipe(lines(INITIALIZE));
    expect([code, stdout, readFileSync(workstation.file, "utf8")]).toEqual([1, "", text]);
    expect(stderr).toContain(`${workstation.file} cannot be used: ${why}`);
  });
});

describe.concurrent("refusals", () => {
  /** A form of loopback that `isLoopbackHost` does not recognize. */
  const DISGUISED = "http://[::ffff:127.0.0.1]:PORT";
  const OTHER = "http://localhost:PORT";

  async function login(url: string, change: object = {}, ...flags: string[]) {
    const server = teardown.add(await RecordingUpstream.start());
    const here = (text: string) => text.replaceAll("PORT", String(server.port));
    const issuer = "http://127.0.0.1:PORT";
    const endpoints = { token_endpoint: `${issuer}/token`, device_authorization_endpoint: `${issuer}/device` };
    const metadata = { resource: `${issuer}/mcp`, authorization_servers: [issuer], issuer, ...endpoints, ...change };
    server.replyWith(JSON_TYPE, here(JSON.stringify(metadata)));
    const state = scratchFolder(teardown);
    const outcome = await run(SCOPEWARD, ["connect", here(url), "--login", "--no-browser", "--state", state, ...flags]);
    expect(server.seen.filter(({ method }) => method !== "GET")).toEqual([]);
    return outcome;
  }

  it.each([
    [`${DISGUISED}/mcp`, [], "must be https"],
    ["tickets", [], "must be an http or https one"],
    [`${OTHER}/mcp`, ["--logout"], "cannot be used with"],
  ])("exits with a usage error for %s %j", async (url, flags, why) => {
    expect(await login(url, {}, ...flags)).toMatchObject({ code: 2, stderr: expect.stringContaining(why) });
  });

  it.each([
    ["--scope", "tickets:raed", "has no scope tickets:raed. It has: tickets:read"],
    ["--client-id", "reader.support", "is not a public OAuthClient"],
  ])("fails before asking for approval with %s %s", async (flag, value, why) => {
    const outcome = await new Workstation(company, flag, value).pipe("", "--login");
    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining(why) });
  });

  it.each([
    [{ resource: `${OTHER}/mcp` }, "is for another server"],
    [{ authorization_servers: [DISGUISED] }, "must be https"],
    [{ issuer: OTHER }, "is for another issuer"],
    [{ token_endpoint: `${OTHER}/token` }, "on another origin"],
    [{}, "Name an OAuthClient with --client-id"],
  ])("rejects the metadata %j", async (change, why) => {
    const outcome = await login("http://127.0.0.1:PORT/mcp", change);
    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining(why) });
  });
});
