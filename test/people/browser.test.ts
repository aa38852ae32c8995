import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import * as v2 from "@modelcontextprotocol/client";
import { Client as ClientV1 } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport as TransportV1 } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { listen } from "@scopeward/core";
import type { Browser, Page } from "playwright-core";
import { beforeAll, beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { DEVICE_CODE } from "../harness/agents.ts";
import { postForm } from "../harness/calls.ts";
import { accessibilityFaults, launchChromium } from "../harness/chromium.ts";
import { Company, TICKETS, toGroup, toUser } from "../harness/company.ts";
import { startEverything } from "../harness/everything.ts";
import { Process, ROOT, run } from "../harness/process.ts";
import { HAS_CHROMIUM, HAS_PYTHON, python } from "../harness/programs.ts";
import { reservePort, scratchFolder, untilFileEnds } from "../harness/scratch.ts";
import { secretOf } from "../harness/stack.ts";

describe.skipIf(!HAS_CHROMIUM)("in Chromium", () => {
  const teardown = untilFileEnds();
  let company: Company;
  let browser: Browser;
  let page: Page;
  let cspViolations: string[];
  /** A site on loopback: an app's callback, and the example consent page. */
  let site: string;
  let everything: object;
  const DOCUMENT = "https://app.example/client.json";

  beforeAll(async () => {
    company = await Company.start(teardown);
    const port = await reservePort();
    const upstream = await startEverything(port);
    teardown.defer(() => upstream.stop());
    everything = {
      upstream: { port },
      scopes: [{ name: "echo", tools: ["echo"] }],
      grants: [toGroup("support", "echo")],
    };
    await company.stack.startSidecar();
    browser = await launchChromium(teardown, company.internet.port);

    const server = createServer((request, response) => {
      const name = { "/consent/": "index.html", "/consent/consent.js": "consent.js" }[request.url.split("?")[0]];
      const body = name ? readFileSync(join(ROOT, "deploy/consent-page", name), "utf8") : "<title>App</title>Connected";
      response.writeHead(200, { "content-type": name?.endsWith("js") ? "text/javascript" : "text/html" });
      response.end(body.replace("http://127.0.0.1:4000", company.stack.issuer));
    });
    site = `http://127.0.0.1:${await listen(server, { host: "127.0.0.1", port: 0 }, "a test")}`;
    teardown.defer(() => server.close().closeAllConnections());
    const redirectUris = [`${site}/callback`, "http://127.0.0.1/cimd/callback"];
    company.internet.pages.set(DOCUMENT, {
      client_id: DOCUMENT,
      client_name: "Documented",
      redirect_uris: redirectUris,
    });
    await company.stack.putClient("portal", { grantTypes: undefined, redirectUris, trusted: true });
  });

  beforeEach(async () => {
    const context = await browser.newContext({ ignoreHTTPSErrors: true });
    onTestFinished(() => context.close());
    page = await context.newPage();
    cspViolations = [];
    page.on(
      "console",
      (message) => /Content Security Policy/i.test(message.text()) && cspViolations.push(message.text()),
    );
  });

  const press = (name: string) => page.getByRole("button", { name }).click();
  async function signIn(url: string, login = company.addUser()) {
    await page.goto(url);
    await press("Continue with acme");
    await page.getByLabel("Login").fill(login);
    await press("Log in");
    await page.waitForURL((at) => !/interaction|\/auth\b/.test(at.pathname));
  }
  async function allow(url: string) {
    await signIn(url);
    await press("Allow");
    await page.waitForURL(/[?&]code=/);
    return new URL(page.url());
  }

  describe("from a bare URL to a tool call", () => {
    beforeAll(() => company.stack.enforce({ ...everything, allowedOrigins: [site] }));

    const REGISTRATION_METHODS = [
      ["by dynamic client registration (DCR)", {}, /^mcp_client\./],
      ["by metadata document", { document: DOCUMENT }, /^https:\/\/app/],
      ["as an OAuthClient", { client: { client_id: "portal.support", client_secret: secretOf("portal") } }, /^portal/],
    ] as const;
    const latestClient = async () => (await company.admin("/grants?limit=1")).json.grants[0].clientId;

    describe.each([
      [
        "v1",
        ClientV1,
        TransportV1,
        (transport, { searchParams }: URL) => transport.finishAuth(searchParams.get("code")),
      ],
      [
        "v2",
        v2.Client,
        v2.StreamableHTTPClientTransport,
        (transport, { searchParams }: URL) => transport.finishAuth(searchParams),
      ],
    ])("the TypeScript SDK %s", (_version, Client, Transport, finish) => {
      it.each(REGISTRATION_METHODS)("connects %s, and refreshes", async (_name, method, clientId) => {
        const kept = { client: method.client && { ...method.client, issuer: company.stack.issuer } };
        const keep = (name: string) => (value: unknown) => void Object.assign(kept, { [name]: value });
        const authProvider = {
          redirectUrl: `${site}/callback`,
          clientMetadataUrl: method.document,
          clientMetadata: { client_name: "SDK", redirect_uris: [`${site}/callback`] },
          clientInformation: () => kept.client,
          saveClientInformation: keep("client"),
          tokens: () => kept.tokens,
          saveTokens: keep("tokens"),
          codeVerifier: () => kept.verifier,
          saveCodeVerifier: keep("verifier"),
          discoveryState: () => kept.discovery,
          saveDiscoveryState: keep("discovery"),
          redirectToAuthorization: keep("url"),
        };
        const transport = () => new Transport(new URL(company.stack.url), { authProvider });
        const first = transport();
        await expect(new Client({ name: "a", version: "1" }).connect(first)).rejects.toThrow(/Unauthorized/);
        await finish(first, await allow(String(kept.url)));

        const client = new Client({ name: "a", version: "1" });
        await client.connect(transport());
        onTestFinished(() => client.close());
        const echo = async () =>
          (await client.callTool({ name: "echo", arguments: { message: "hello" } })).content[0].text;
        expect(await echo()).toBe("Echo: hello");
        expect(await latestClient()).toMatch(clientId);

        const before = kept.tokens;
        await postForm(`${company.stack.issuer}/revoke`, {
          client_id: kept.client.client_id,
          client_secret: kept.client.client_secret ?? "",
          token: before.access_token,
        });
        await expect.poll(() => company.stack.call(before.access_token)).toBe("401 token_revoked");
        expect(await echo()).toBe("Echo: hello");
        expect([kept.tokens.refresh_token === before.refresh_token, cspViolations]).toEqual([false, []]);
      });
    });

    it.skipIf(!HAS_PYTHON).each(REGISTRATION_METHODS)("the Python SDK connects %s", async (_name, method, clientId) => {
      const redirectUri = `http://127.0.0.1:${await reservePort()}/callback`;
      const args = [
        ...(method.document ? ["--document", method.document] : []),
        ...(method.client
          ? [
              "--issuer",
              company.stack.issuer,
              "--client-id",
              method.client.client_id,
              "--secret",
              method.client.client_secret,
              "--redirect-uri",
              redirectUri,
            ]
          : []),
      ];
      const program = new Process(python("v2"), [join(ROOT, "test/python/sign_in.py"), company.stack.url, ...args]);
      onTestFinished(() => program.stop());
      await signIn((await program.line("stdout", /^open /)).slice(5));
      await press("Allow");
      expect(await program.line("stdout", /^result /)).toBe("result Echo: hello");
      expect(await latestClient()).toMatch(clientId);
    });

    it.skipIf(!HAS_PYTHON)(
      "the older Python SDK, restarted with an expired token, refreshes at the server's origin",
      async () => {
        const app = await company.register();
        const tokens = await company.connect(app);
        const input = JSON.stringify({ client: app.client, tokens: { ...tokens, access_token: "expired" } });
        const { stdout, stderr } = await run(
          python("v1"),
          [join(ROOT, "test/python/restarted.py"), company.stack.url],
          { input },
        );
        expect([stderr, JSON.parse(stdout)]).toEqual([
          "",
          { result: "Echo: hello", refresh_token: expect.stringContaining(".1.") },
        ]);
      },
    );

    it("a client that runs in a page can read the challenge, discover, register and ask for a token", async () => {
      await page.goto(site);
      const error = await page.evaluate(async (url) => {
        const headers = { "content-type": "application/json", "mcp-protocol-version": "2025-11-25" };
        const get = async (at, init = {}) => (await fetch(at, { headers, ...init })).json();
        const challenge = (await fetch(url, { method: "POST", headers, body: "{}" })).headers.get("www-authenticate");
        const { authorization_servers } = await get(/resource_metadata="([^"]+)"/.exec(challenge)[1]);
        const as = await get(`${authorization_servers[0]}/.well-known/oauth-authorization-server`);
        const { client_id } = await get(as.registration_endpoint, {
          method: "POST",
          body: JSON.stringify({ redirect_uris: [location.href] }),
        });
        const body = new URLSearchParams({ client_id, grant_type: "refresh_token", refresh_token: "none" });
        return (await get(as.token_endpoint, { method: "POST", headers: {}, body })).error;
      }, company.stack.url);
      expect(error).toBe("invalid_grant");
    });
  });

  describe("the pages", () => {
    beforeAll(() => company.stack.enforce(TICKETS));
    const appAt = (uri = `${site}/callback`, client_name = "Test app") =>
      company.register({ client_name, redirect_uris: [uri] });

    it.each([
      ["https", "https://hosted.example/callback", undefined],
      ["https and then an app's own scheme", "https://hosted.example/onward", "claude://done"],
      ["an app's own scheme", "cursor://anysphere.cursor-mcp/oauth/callback", undefined],
    ])("let consent reach a callback on %s, by GET", async (_name, uri, onward) => {
      company.internet.pages.set(uri, (response) =>
        response.writeHead(onward ? 302 : 200, onward ? { location: onward } : {}).end("done"),
      );
      await signIn((await (await appAt(uri)).begin()).url);
      const arrival = page.waitForRequest((request) => request.url().startsWith(onward ?? `${uri}?code=`));
      await page.getByRole("button", { name: "Allow" }).click({ noWaitAfter: true });
      expect([(await arrival).method(), cspViolations]).toEqual(["GET", []]);
      if (uri.startsWith("https:"))
        await expect
          .poll(() => company.internet.requests.filter(({ url }) => url.startsWith(`${uri}?code=`)))
          .toMatchObject([{ method: "GET" }]);
    });

    it("can be used by keyboard alone, with scripts off", async () => {
      const context = await browser.newContext({ javaScriptEnabled: false });
      onTestFinished(() => context.close());
      const plain = await context.newPage();
      const flow = await (await appAt()).begin();
      const type = async (...keys: string[]) => {
        for (const key of keys) await (/^[A-Z]/.test(key) ? plain.keyboard.press(key) : plain.keyboard.type(key));
      };
      await plain.goto(flow.url);
      await type("Tab", "Tab", "lee", "Tab", "lee's password", "Enter");
      await plain.waitForURL(/\/consent\//);
      await type("Tab", "Tab", "Space", "Tab", "Tab", "Enter");
      await plain.waitForURL(/code=/);
      expect((await flow.finish(plain.url())).scope).toBe("tickets:read");
    });

    it("escape markup (XSS), load nothing from other origins, and have no accessibility faults", async () => {
      const markup = (what: string) => `"'><img src=x onerror=alert(1)><u>${what}</u>`;
      const scopes = TICKETS.scopes.map((scope) => ({
        ...scope,
        description: markup("description"),
        permits: [markup("permits")],
      }));
      await company.stack.putServer({
        ...TICKETS,
        scopes,
        displayName: markup("server"),
        contact: markup("contact"),
        grants: [toUser(markup("user"), "tickets:write")],
      });
      onTestFinished(() => company.stack.enforce(TICKETS));
      const loaded = new Set<string>();
      page.on("request", (request) => request.isNavigationRequest() || loaded.add(new URL(request.url()).origin));
      const check = async (heading: RegExp, ...shown: string[]) => {
        await page.getByRole("heading", { level: 1, name: heading }).waitFor();
        await page.waitForLoadState();
        await page.evaluate("for (const one of document.querySelectorAll('details')) one.open = true");
        const text = await page.locator("body").innerText();
        expect([
          shown.filter((what) => !text.includes(markup(what))),
          await page.locator("main img, u").count(),
        ]).toEqual([[], 0]);
        expect(await accessibilityFaults(page)).toEqual([]);
      };
      const app = await appAt(undefined, markup("client"));
      const flow = await app.begin();
      const { issuer } = company.stack;

      await page.goto(flow.url);
      await check(/Sign in/, "client", "server");
      await page.getByLabel("Username").fill(markup("typed"));
      await page.getByLabel("Password").fill("wrong");
      await press("Sign in");
      await page.getByRole("alert").waitFor();
      await check(/Sign in/);
      expect(await page.getByLabel("Username").inputValue()).toBe(markup("typed"));
      await signIn(flow.url, company.addUser([markup("group")], { name: markup("name"), email: markup("user") }));
      await check(/Allow/, "client", "server", "description", "permits", "user");
      for (const box of await page.getByRole("checkbox").all()) await box.uncheck();
      await press("Allow");
      await page.getByRole("alert").waitFor();
      await check(/Allow/);
      await page.getByRole("checkbox").last().check();
      await press("Allow");
      await page.waitForURL(/code=/);
      await flow.finish(page.url());

      await page.goto(`${issuer}/account`);
      await check(/name/, "client", "server", "description", "user", "name", "group");
      await press("Revoke");
      await page.getByRole("status").waitFor();
      await check(/name/);
      await page.goto((await app.begin({ scope: "tickets:admin" })).url);
      await check(/You do not have access/, "client", "server", "contact", "user", "group");
      await press("Use another account");
      await check(/Sign in/);
      await page.goto((await app.begin({ redirect_uri: markup("uri") })).url);
      await check(/wrong return address/, "uri");
      await page.goto((await app.begin({ client_id: markup("id") })).url);
      await check(/not known/, "id");
      await page.goto((await (await appAt("https://hosted.example/callback")).begin({ response_type: "token" })).url);
      await check(/request is wrong/);
      const headless = await company.register({ client_name: markup("agent"), grant_types: [DEVICE_CODE] });
      const { user_code } = (await headless.post({ resource: company.stack.url }, issuer, "/device_authorization"))
        .json;
      await page.goto(`${issuer}/account`);
      await page.getByLabel("Username").fill("lee");
      await page.getByLabel("Password").fill("lee's password");
      await press("Sign in");
      await company.stack.putServer(TICKETS);
      await page.goto(`${issuer}/device?user_code=wrong`);
      await check(/Connect an agent/);
      await page.getByLabel("Code").fill(user_code);
      await press("Continue");
      await check(/Allow/, "agent");
      await press("Allow");
      await check(/Connected/, "agent");
      await page.goto(`${issuer}/consent/gone`);
      await check(/no longer open/);
      loaded.delete(site);
      loaded.delete(company.idp.issuer);
      expect([[...loaded], cspViolations]).toEqual([[issuer], []]);
    });

    it("show the name and logo from the settings", async () => {
      const logo = join(scratchFolder(teardown), "logo");
      writeFileSync(logo, '<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" width="77" height="20"/>');
      await page.goto(
        `${await company.startReplica({ SCOPEWARD_BRAND_NAME: "Acme <AI>", SCOPEWARD_BRAND_LOGO_FILE: logo })}/account`,
      );
      expect([await page.title(), await page.evaluate("document.querySelector('header img').naturalWidth")]).toEqual([
        "Sign in · Acme <AI>",
        77,
      ]);
    });

    describe("with a custom consent page", () => {
      beforeAll(() => company.restart({ SCOPEWARD_CONSENT_URL: `${site}/consent/?theme=a` }));
      const call = async (id: string, action: string, body?: object) => {
        const init = body && {
          method: "POST",
          headers: { "content-type": "application/json" },
          body: JSON.stringify(body),
        };
        const response = await fetch(`${company.stack.issuer}/v1/consent/${id}/${action}`, init);
        return { status: response.status, ...(await response.json()) };
      };

      it("the example confirms what stays ticked, or aborts", async () => {
        const app = await appAt(undefined, "<u>Marked</u>");
        const [allowed, denied] = [await app.begin(), await app.begin()];
        await signIn(allowed.url);
        await page.getByLabel("Change tickets: create and close tickets, issue refunds").uncheck();
        expect(await page.locator("#who").innerText()).toContain(
          "<u>Marked</u> (not verified) wants to use Support tickets",
        );
        expect(await accessibilityFaults(page)).toEqual([]);
        await press("Allow");
        await page.waitForURL(/code=/);
        expect((await allowed.finish(page.url())).scope).toBe("tickets:read");
        await page.goto(denied.url);
        await press("Deny");
        await page.waitForURL(/error=/);
        expect(denied.errorIn(page.url())).toMatch(/^access_denied/);
      });

      it("its id works once, for what was offered, and yields a code to the person's own browser alone", async () => {
        const [visitor, other] = [await company.signedIn(), await company.signedIn()];
        const flow = await (await appAt()).begin({ scope: "tickets:read" });
        const { searchParams } = new URL((await visitor.open(flow.url)).url);
        const id = searchParams.get("id");
        expect([searchParams.get("theme"), await call(id, "context")]).toMatchObject([
          "a",
          {
            client: { name: "Test app", verified: false },
            redirect: { host: "127.0.0.1", kind: "loopback" },
            scopes: [{ name: "tickets:read" }],
          },
        ]);
        expect(await call(id, "confirm", { scopes: ["tickets:write"] })).toMatchObject({
          status: 400,
          error: "invalid_scope",
        });
        expect(await call(id, "confirm", { scopes: [] })).toMatchObject({ status: 400, error: "invalid_request" });
        const { returnTo } = await call(id, "confirm", { scopes: ["tickets:read"] });
        for (const spent of [id, returnTo.split("/").at(-1)])
          expect(await call(spent, "abort", {})).toMatchObject({ status: 404 });
        expect((await other.open(returnTo)).text).toContain("no longer open");
        expect((await flow.finish((await visitor.open(returnTo)).url)).scope).toBe("tickets:read");
      });

      it("the built-in form cannot be used to bypass it", async () => {
        const visitor = await company.signedIn();
        const { body } = visitor.formOf("Sign out");
        const { headers } = await fetch((await (await appAt()).begin()).url, {
          redirect: "manual",
          headers: { cookie: `scopeward-browser=${visitor.cookies.get("scopeward-browser")}` },
        });
        const form = new URLSearchParams({
          form_token: body.get("form_token"),
          decision: "allow",
          scope: "tickets:read",
        });
        expect(
          (await visitor.open(company.stack.issuer + headers.get("location"), { method: "POST", body: form })).text,
        ).toContain("Consent is given on your organisation's own page");
      });
    });
  });
});
