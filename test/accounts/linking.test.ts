import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { answer, eventsIn, JSON_TYPE, messagesIn, rpc, send, toolCall } from "../harness/calls.ts";
import { accessibilityFaults, launchChromium } from "../harness/chromium.ts";
import { Process } from "../harness/process.ts";
import { HAS_CHROMIUM } from "../harness/programs.ts";
import { reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { LINK_PATH, startConnected } from "./connector-setup.ts";

const teardown = untilFileEnds();
let setup: Awaited<ReturnType<typeof startConnected>>;
let stack: typeof setup.stack;
let ann: Awaited<ReturnType<typeof setup.employee>>;

beforeAll(async () => {
  setup = await startConnected(teardown);
  ({ stack } = setup);
});
beforeEach(async () => {
  await stack.enforce(setup.spec);
  ann = await setup.employee();
  stack.upstream.reset();
});

const ownerOfLast = () => setup.hub.ownerOf(setup.lastCredential());
const TOOLS = [
  { name: "get_ticket", inputSchema: { type: "object", properties: { id: { type: "number" } }, required: ["id"] } },
  { name: "purge" },
  { name: "scopeward_list_accounts" },
];

describe("with the official SDK and a real server", () => {
  async function connect(token: string, options = {}) {
    const cleanup = untilTestEnds();
    const port = await reservePort();
    const server = new Process(process.execPath, [`${import.meta.dirname}/whoami.ts`, `${port}`, setup.hub.issuer]);
    cleanup.defer(() => server.stop());
    await server.line("stdout", /listening/);
    await stack.enforce({ ...setup.spec, upstream: { port } });
    const client = new Client({ name: "desk", version: "1" }, options);
    await client.connect(
      new StreamableHTTPClientTransport(new URL(stack.url), { authProvider: { token: async () => token } }),
    );
    cleanup.defer(() => client.close());
    const whoami = async (args = {}) => (await client.callTool({ name: "search_me", arguments: args })).content[0].text;
    return { client, whoami };
  }

  it.skipIf(!HAS_CHROMIUM)(
    "a person links two accounts in Chromium, and calls go out as the default and as the chosen one",
    async () => {
      const { company, hub } = setup;
      const page = await (await launchChromium(untilTestEnds(), company.internet.port)).newPage();
      const press = (name: string) => page.getByRole("button", { name }).click();
      const logIn = async (login: string) => {
        await page.getByLabel("Login").fill(login);
        await press("Log in");
      };
      const flow = await setup.app.begin();
      await page.goto(flow.url);
      await press("Continue with acme");
      await logIn(company.addUser());
      await page.getByRole("link", { name: "Link your Hub account" }).click();
      await page.getByLabel("Label").fill("work");
      expect(await accessibilityFaults(page)).toEqual([]);
      await press("Continue to Hub");
      await logIn(hub.addUser("at-work", []));
      await page.getByText("It will act as work.").waitFor();
      const consentUrl = page.url();
      const form = await page
        .locator("form")
        .first()
        .evaluate((one) => [...new FormData(one)]);
      const allowed = await page.request.post(consentUrl, {
        form: { ...Object.fromEntries(form), decision: "allow" },
        maxRedirects: 0,
      });
      const { access_token } = await flow.finish(allowed.headers().location);

      await page.goto(`${stack.issuer}/account`);
      await page.getByRole("link", { name: "Link another Hub account" }).click();
      await press("Link another account");
      await logIn(hub.addUser("at-home", []));
      await page.getByRole("heading", { name: "Your Hub account is linked" }).waitFor();

      const { client, whoami } = await connect(access_token);
      const { tools } = await client.listTools();
      expect(tools.map(({ name, inputSchema }) => [name, inputSchema.properties.account?.enum])).toEqual([
        ["search_me", ["work", "at-home@example.com"]],
        ["scopeward_list_accounts", undefined],
      ]);
      const { accounts } = (await client.callTool({ name: "scopeward_list_accounts", arguments: {} }))
        .structuredContent;
      expect([
        await whoami(),
        await whoami({ account: "at-home@example.com" }),
        await whoami({ account: accounts[0].id }),
      ]).toEqual(["at-work", "at-home", "at-work"]);

      await ann.link();
      const [{ id: annsId }] = await ann.accounts();
      await expect(whoami({ account: annsId })).rejects.toMatchObject({ data: { reason: "unknown_account" } });

      await page.goto(`${stack.issuer}/account`);
      expect(await accessibilityFaults(page)).toEqual([]);
      await press("Make default");
      await expect.poll(() => whoami()).toBe("at-home");
    },
  );

  it("a client of 2026-07-28 is asked to open the link, and its retry waits for the person", async () => {
    const { client, whoami } = await connect(ann.token, {
      versionNegotiation: { mode: "auto" },
      capabilities: { elicitation: { url: {} } },
    });
    client.setRequestHandler("elicitation/create", async () => ({ action: "decline" }));
    await expect(whoami()).rejects.toMatchObject({ data: { reason: "account_required" } });
    let linking: Promise<string>;
    client.setRequestHandler("elicitation/create", async ({ params }) => {
      expect(params.url).toContain(`${stack.issuer}${LINK_PATH}?for=`);
      linking ??= ann.link();
      return { action: "accept" };
    });
    expect(await whoami()).toBe(await linking);
    expect((await client.callTool({ name: "scopeward_list_accounts" })).structuredContent.accounts).toHaveLength(1);
  });
});

describe("someone with no account", () => {
  it("can connect and list, and is given the link for a call", async () => {
    stack.upstream.replyWith(JSON_TYPE, answer({ tools: TOOLS }));
    const { json } = await stack.send({ token: ann.token, body: rpc("tools/list") });
    expect([json.result.tools, setup.lastCredential()]).toEqual([
      [TOOLS[0], expect.objectContaining({ title: "List linked accounts" })],
      undefined,
    ]);
    stack.upstream.reset();
    const { error } = (await ann.call()).json;
    expect([error.code, error.data.reason, error.message, stack.upstream.seen]).toEqual([
      403,
      "account_required",
      expect.stringContaining(`Link it at ${error.data.url} `),
      [],
    ]);

    await stack.send({ token: ann.token, body: rpc("initialize", { capabilities: { elicitation: { url: {} } } }) });
    expect((await ann.call()).json.error).toMatchObject({
      code: -32042,
      data: { elicitations: [{ mode: "url", url: error.data.url }] },
    });
  });

  it("is given the link when the server rejects initialize without a credential", async () => {
    stack.upstream.replyWith({}, "", 401);
    expect((await stack.send({ token: ann.token, body: rpc("initialize", {}) })).outcome).toBe("200 account_required");
  });

  it("is refused if it is a client with no person, unless the connector is optional", async () => {
    const program = await stack.token("reader");
    expect([await stack.call(program), stack.upstream.seen]).toEqual(["200 account_needs_person", []]);
    await stack.enforce({ ...setup.spec, connector: { ...setup.spec.connector, optional: true } });
    expect([await stack.call(program), (await ann.call()).outcome, setup.lastCredential()]).toEqual([
      "200",
      "200",
      undefined,
    ]);
  });
});

describe("a URL that is forwarded to someone else links no account", () => {
  const nothingIsLinked = async (...people: (typeof ann)[]) => {
    for (const person of people) expect(await person.accounts()).toEqual([]);
  };

  it("when it is Scopeward's link URL", async () => {
    const bob = await setup.employee();
    const { url } = (await ann.call()).json.error.data;
    const { status, text, html } = await bob.visitor.open(url);
    expect([status, text, html.includes("<form")]).toEqual([
      403,
      expect.stringContaining("This link was made for someone else"),
      false,
    ]);
    const newBrowser = setup.company.visitor();
    await newBrowser.open(url);
    expect((await setup.company.signIn(newBrowser, bob.login)).status).toBe(403);
    expect((await ann.visitor.open(url)).text).toContain("Link your Hub account");
    await nothingIsLinked(ann, bob);
  });

  it("when it is the provider's authorization URL, or the callback", async () => {
    const bob = await setup.employee();
    await ann.visitor.open(stack.issuer + LINK_PATH);
    await ann.visitor.press("Continue to Hub");
    await bob.visitor.open(`${setup.hub.issuer}/auth?${setup.hub.authorizeRequests.at(-1)}`);
    const { status, text } = await bob.visitor.press("Log in", { login: setup.hub.addUser("victim", []) });
    expect([status, text]).toEqual([400, expect.stringContaining("was begun by someone else")]);
    await nothingIsLinked(ann, bob);
  });

  it("and no one else can unlink, or link where they have no access", async () => {
    await ann.link();
    const [{ id }] = await ann.accounts();
    const bob = await setup.employee();
    expect((await bob.visitor.open(`${stack.issuer}/v1/account/accounts/${id}`, { method: "DELETE" })).status).toBe(
      404,
    );
    const forged = await ann.visitor.open(`${stack.issuer}/account/accounts/${id}`, {
      method: "POST",
      body: new URLSearchParams({ do: "unlink" }),
    });
    expect([forged.status, (await ann.accounts()).length]).toEqual([403, 1]);
    expect((await (await setup.company.signedIn("noor")).open(stack.issuer + LINK_PATH)).text).toContain(
      "There is nothing to link",
    );
  });
});

describe("with several accounts", () => {
  let home: string;
  beforeEach(async () => {
    await ann.link("Work");
    home = await ann.link("home");
  });

  it("the argument is resolved and removed, and every other byte arrives", async () => {
    const body = (middle: string) =>
      `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"get_ticket","arguments":{"id":1.50,${middle}"b":{"account":1}}}}`;
    await stack.send({ token: ann.token, body: body('"account":"HOME",') });
    const [, { id }] = await ann.accounts();
    expect([
      stack.upstream.seen[0].body.toString(),
      stack.upstream.seen[0].headers["x-scopeward-account"],
      await ownerOfLast(),
    ]).toEqual([body(""), id, home]);
    await expect.poll(async () => (await stack.events({ type: "call", q: id })).length).toBe(1);
  });

  it("an unknown or unusable choice is refused, and never falls back on the default", async () => {
    expect((await ann.call({ account: "play" })).json.error.message).toContain(
      'The argument account may be "Work", "home"',
    );
    expect((await ann.call({ account: 7 })).outcome).toBe("200 unknown_account");
    const choosing = rpc("tools/call", { name: "get_ticket", arguments: { account: "home" } }, 2);
    expect((await stack.send({ token: ann.token, body: [toolCall("get_ticket"), choosing] })).outcome).toBe(
      "200 account_in_batch",
    );
    await ann.visitor.open(`${stack.issuer}/v1/account/accounts/${(await ann.accounts())[1].id}`, { method: "DELETE" });
    expect([(await ann.call({ account: "home" })).outcome, stack.upstream.seen]).toEqual(["200 unknown_account", []]);
  });

  it("the built-in tool is listed on the first page alone", async () => {
    stack.upstream.replyWith(JSON_TYPE, answer({ tools: [], nextCursor: "" }));
    const names = async (params?: object) =>
      (await stack.send({ token: ann.token, body: rpc("tools/list", params) })).json.result.tools.map(
        ({ name }) => name,
      );
    expect([await names(), await names({ cursor: "" })]).toEqual([["scopeward_list_accounts"], []]);
  });

  it("an approval covers only the chosen account", async () => {
    const noWait = await stack.startPod({ SCOPEWARD_APPROVAL_WAIT: "0s" });
    await stack.enforce({ ...setup.spec, rules: [{ name: "ask", action: "RequireApproval" }] });
    await setup.untilFeedIsRead(noWait.url);
    const call = (account: string) => ann.call({ account }, noWait.url);
    expect((await ann.visitor.open((await call("home")).json.error.data.url)).text).toContain("Account home");
    await ann.visitor.press("Approve");
    expect([(await call("work")).outcome, (await call("home")).outcome, await ownerOfLast()]).toEqual([
      "200 approval_required",
      "200",
      home,
    ]);
  });

  it("all of it works over HTTP+SSE too", async () => {
    await stack.enforce({ ...setup.spec, upstream: { port: stack.upstream.port, path: "/sse", transport: "SSE" } });
    const { far, near } = await stack.openStream({ token: ann.token });
    far.write("event: endpoint\ndata: /messages\n\n");
    await expect.poll(() => eventsIn(near.text)).toHaveLength(1);
    const endpoint = new URL(eventsIn(near.text)[0].data, stack.url).href;
    stack.upstream.replyWith({}, "", 202);
    await send(endpoint, { token: ann.token, body: rpc("tools/list") });
    far.write(`data: ${answer({ tools: TOOLS })}\n\n`);
    await expect
      .poll(() => messagesIn(near.text))
      .toMatchObject([
        {
          result: {
            tools: [
              { inputSchema: { required: ["id"], properties: { id: {}, account: { enum: ["Work", "home"] } } } },
              { name: "scopeward_list_accounts" },
            ],
          },
        },
      ]);
    await send(endpoint, { token: ann.token, body: toolCall("scopeward_list_accounts", 2) });
    await expect
      .poll(() => messagesIn(near.text)[1])
      .toMatchObject({ id: 2, result: { structuredContent: { provider: "Hub" } } });
    await ann.call({ account: "home" }, endpoint);
    expect(await ownerOfLast()).toBe(home);
    await ann.visitor.open(`${stack.issuer}/v1/account/accounts/${(await ann.accounts())[1].id}`, { method: "DELETE" });
    await expect
      .poll(() => messagesIn(near.text)[2])
      .toMatchObject({ error: { data: { reason: "account_unlinked" } } });
  });
});

describe("an API key", () => {
  const paste = async (key: string, button = "Link") => {
    await ann.visitor.open(stack.issuer + LINK_PATH);
    return ann.visitor.press(button, { key });
  };
  beforeEach(() => stack.enforce({ ...setup.spec, connector: { apiKey: {}, header: { name: "X-Api-Key" } } }));

  it("arrives in its header, in place of any that the caller sent", async () => {
    await paste("  sk-live-123\r\n");
    await stack.send({
      token: ann.token,
      body: toolCall("get_ticket"),
      headers: { "x-api-key": "mine", x_api_key: "mine" },
    });
    const { headers } = stack.upstream.seen[0];
    expect([headers["x-api-key"], headers.x_api_key, headers.authorization]).toEqual([
      "sk-live-123",
      undefined,
      undefined,
    ]);
  });

  it("can be replaced through the link in the error, even after a sign-in", async () => {
    await paste("old");
    stack.upstream.replyWith({}, "", 401);
    const visitor = setup.company.visitor();
    await visitor.open((await ann.call()).json.error.data.url);
    await setup.company.signIn(visitor, ann.login);
    await visitor.press(`Link ${(await ann.accounts())[0].label} again`, { key: "new" });
    stack.upstream.reset();
    await setup.untilFeedIsRead();
    expect([(await ann.call()).outcome, stack.upstream.seen[0].headers["x-api-key"]]).toEqual(["200", "new"]);
    expect((await ann.visitor.open(`${stack.issuer}/account`)).text.match(/Replace the key/g)).toHaveLength(1);
  });

  it("is refused if it is not a valid header value, or exceeds the limit of 10 accounts", async () => {
    for (const key of ["a\r\nx-admin: 1", "ключ", "k".repeat(8001)])
      expect((await paste(key)).text).toContain("A key must be one line");
    await paste("key");
    const { action, body } = ann.visitor.formOf("Link another account");
    body.set("key", "key");
    for (let more = 2; more <= 11; more++) await ann.visitor.open(action, { method: "POST", body });
    expect(ann.visitor.screen.text).toContain("You have the limit of 10 accounts");
    expect(new Set((await ann.accounts()).map(({ label }) => label)).size).toBe(10);
  });
});
