import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import * as oauth from "oauth4webapi";
import { beforeAll, expect, it } from "vitest";
import { stringify } from "yaml";
import { SDKS, type Sdk, useServer } from "../compat/sdk-clients.ts";
import { App, CALLBACK, discover, INSECURE } from "../harness/app.ts";
import { getJson, scrape } from "../harness/calls.ts";
import { Company, toGroup } from "../harness/company.ts";
import { policy, server } from "../harness/manifests.ts";
import { Process, SCOPEWARD } from "../harness/process.ts";
import { eventually, reservePort, scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { GRANTS, SCOPES } from "../harness/stack.ts";
import { Visitor } from "../harness/visitor.ts";
import { ageAccounts, LINK_PATH, untilFeedIsRead } from "./connector-setup.ts";
import { OidcVendor } from "./oidc-vendor.ts";

const teardown = untilFileEnds();
const ALLOW_LOOPBACK = { SCOPEWARD_SERVER_PRIVATE_HOSTS: "127.0.0.1,localhost" };
const CONNECTOR = { displayName: "Notes", oauth: { discover: true } };
const USE = { name: "use", tools: ["whoami", "list-files"] };
let company: Company;
let vendor: OidcVendor;
let app: App;

function useRemote(url: string): Promise<void> {
  const grants = [...GRANTS, toGroup("support", "use")];
  return company.stack.enforce({ scopes: [...SCOPES, USE], grants, upstream: { url }, connector: CONNECTOR });
}

beforeAll(async () => {
  company = await Company.start(teardown, { auth: ALLOW_LOOPBACK });
  vendor = teardown.add(await OidcVendor.start());
  company.origins.push(vendor.issuer);
  await company.stack.startSidecar();
  await useRemote(vendor.url);
  app = await company.register();
});

/** The vendor's name for the caller, or the error that the official client throws. */
async function whoami(sdk: Sdk, token: string, url = company.stack.url): Promise<string> {
  const { calls, failure } = await useServer(sdk, { url, token, calls: ["whoami"] });
  return failure ? `${failure.at}: ${failure.text}` : Object(calls[0]).content[0].text;
}

async function refreshCount(): Promise<number> {
  return Number(
    /refreshes_total\{outcome="refreshed"\} (\d+)/.exec(await scrape(company.stack.auth.metricsPort))?.[1] ?? 0,
  );
}

async function signInAtVendor(visitor: Visitor, login: string) {
  await visitor.press("Continue to Notes");
  return visitor.press("Log in", { login });
}

/** The URL in an error's message, which is all of the error that most clients show. */
function linkIn(failure: string): string {
  expect(failure).toMatch(/^connect: .*This needs your Notes account\. Link it at \S+ and then connect again\./);
  return /Link it at (\S+)/.exec(failure)[1];
}

it.each(SDKS)(
  "two people reach the vendor as themselves with SDK %s, by linking at consent and at first use",
  async (sdk) => {
    const [ada, bo] = [await company.signedIn(), await company.signedIn()];
    const flow = await app.begin();
    await ada.open(flow.url);
    expect((await ada.press("Allow, and link Notes")).text).toContain(
      `You sign in at ${new URL(vendor.issuer).host} It asks for notes:read offline_access`,
    );
    const adaToken = (await flow.finish((await signInAtVendor(ada, "ada")).url)).access_token;

    const boToken = (await company.connect(app, bo)).access_token;
    const link = linkIn(await whoami(sdk, boToken));
    expect((await ada.open(link)).text).toContain("This link was made for someone else");
    await bo.open(link);
    expect((await signInAtVendor(bo, "bo")).text).toContain("Your Notes account is linked");
    const both = () => Promise.all([whoami(sdk, adaToken), whoami(sdk, boToken)]);
    expect(await both()).toEqual(["ada", "bo"]);

    vendor.grants.length = 0;
    const before = await refreshCount();
    for (let round = 0; round < 2; round++) {
      await ageAccounts(company, "-1 second");
      await untilFeedIsRead(company.stack);
      expect(await both()).toEqual(["ada", "bo"]);
    }
    expect(vendor.grants).toEqual(Array(4).fill({ type: "refresh_token", clientId: vendor.grants[0].clientId }));
    expect((await refreshCount()) - before).toBe(4);

    const revoked = new Promise((resolve) => vendor.provider.once("grant.revoked", resolve));
    await bo.open(`${company.stack.issuer}/account`);
    await bo.press("Unlink");
    await revoked;
    await eventually(async () => expect(await both()).toEqual(["ada", expect.stringContaining(link)]));
  },
);

it("lets a person who allowed an app return to it without linking, and offers the link again at the next consent", async () => {
  const web = await company.register({ client_name: "Web", redirect_uris: ["https://app.example/callback"] });
  const visitor = await company.signedIn();
  const flow = await web.begin();
  await visitor.open(flow.url);
  const { html } = await visitor.press("Allow, and link Notes");
  const back = /href="([^"]+)">Return to the app without linking/.exec(html)[1];
  expect((await flow.finish((await visitor.open(company.stack.issuer + back)).url)).scope).toBe("use");

  await visitor.open((await web.begin()).url);
  await visitor.press("Allow, and link Notes");
  await signInAtVendor(visitor, "cy");
  expect((await visitor.open((await web.begin()).url)).url).toMatch(/^https:\/\/app\.example\/callback\?code=/);
});

it.each([
  ["its metadata document if the vendor can fetch it", "93.184.216.34", true],
  ["a registered client if its issuer has a private address", "10.0.0.7", false],
])("uses %s", async (_name, address, usesDocument) => {
  const issuer = "https://auth.company.example";
  const documentUrl = `${issuer}${LINK_PATH}/client.json`;
  const replica = untilTestEnds().add(
    await company.stack.startReplica({ ...company.variables, SCOPEWARD_ISSUER: issuer }),
  );
  const origin = `http://127.0.0.1:${replica.port}`;
  vendor.fetchDocument = (url) => fetch(url.replace(issuer, origin));
  company.internet.dns.set(new URL(issuer).host, [[address]]);
  company.internet.pages.set(documentUrl, (await getJson(documentUrl.replace(issuer, origin))).json);

  await company.sql("delete from accounts");
  const visitor = new Visitor(origin, vendor.issuer);
  await visitor.open(origin + LINK_PATH);
  await company.signIn(visitor, "lee");
  await visitor.press("Continue to Notes");
  const { url } = await visitor.press("Log in", { login: "lee" });
  expect((await visitor.open(url.replace(issuer, origin))).text).toContain("Your Notes account is linked");
  expect(vendor.grants.at(-1).clientId === documentUrl).toBe(usesDocument);
  for (const ref of ["support/unknown", "support/%00"])
    expect((await getJson(`${origin}/link/${ref}/client.json`)).status).toBe(404);
});

it("links to the official SDK's example server", async () => {
  const [port, authPort] = [await reservePort(), await reservePort()];
  const sdk = createRequire(import.meta.url).resolve(
    "@modelcontextprotocol/sdk/examples/server/simpleStreamableHttp.js",
  );
  const preload = new URL("../demo/loopback-only.ts", import.meta.url).href;
  const example = new Process(process.execPath, ["--import", preload, sdk, "--oauth", "--oauth-strict"], {
    MCP_PORT: String(port),
    MCP_AUTH_PORT: String(authPort),
  });
  untilTestEnds().defer(() => example.stop());
  await example.line("stdout", /Streamable HTTP Server listening/);
  company.internet.dns.set("localhost", [["127.0.0.1"]]);
  company.origins.push(`http://localhost:${authPort}`);
  await useRemote(`http://localhost:${port}/mcp`);

  const visitor = await company.signedIn();
  const options = {
    url: company.stack.url,
    token: (await company.connect(app, visitor)).access_token,
    calls: ["list-files"],
  };
  await visitor.open(linkIn(await whoami("1.x", options.token)));
  expect((await visitor.press("Continue to Notes")).text).toContain("Your Notes account is linked");
  const { calls, failure } = await useServer("1.x", options);
  expect([failure, JSON.stringify(calls)]).toEqual([undefined, expect.stringContaining("example/file1.txt")]);
});

it("works for two people under scopeward dev, and logs why a link failed", async () => {
  const cleanup = untilTestEnds();
  const folder = scratchFolder(cleanup);
  const url = `http://127.0.0.1:${await reservePort()}/mcp`;
  const manifests = [
    server("default", "notes", { url, upstream: { url: vendor.url }, scopes: [USE], connector: CONNECTOR }),
    policy("default", "notes", { targetRefs: [{ name: "notes" }], grants: [toGroup("staff", "use")] }),
  ];
  writeFileSync(join(folder, "notes.yaml"), manifests.map((one) => stringify(one)).join("---\n"));
  const users = ["--user", "ada:pw:staff", "--user", "bo:pw:staff"];
  const dev = new Process(
    SCOPEWARD,
    ["dev", "-f", ".", "--port", String(await reservePort()), "--json", ...users],
    {},
    folder,
  );
  cleanup.defer(() => dev.stop());
  const { issuer } = JSON.parse(await dev.line("stdout", /./));
  const as = await discover(issuer);
  const client = await (
    await oauth.dynamicClientRegistrationRequest(as, { redirect_uris: [CALLBACK] }, INSECURE)
  ).json();

  const tokens: string[] = [];
  for (const username of ["ada", "bo"]) {
    const visitor = new Visitor(issuer, vendor.issuer);
    const flow = await new App(as, client, url).begin();
    await visitor.open(flow.url);
    await visitor.press("Sign in", { username, password: "pw" });
    await visitor.press("Allow, and link Notes");
    tokens.push((await flow.finish((await signInAtVendor(visitor, `${username} at Notes`)).url)).access_token);
    await visitor.open(`${issuer}/link/default/notes/callback?state=stale`);
  }
  expect([await whoami("1.x", tokens[0], url), await whoami("2.x", tokens[1], url)]).toEqual([
    "ada at Notes",
    "bo at Notes",
  ]);
  await dev.line("stderr", /that attempt has expired/);
});
