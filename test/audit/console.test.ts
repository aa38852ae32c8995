import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import type { Locator, Page } from "playwright-core";
import { beforeAll, describe, expect, it } from "vitest";
import { CALLBACK } from "../harness/app.ts";
import { DAY, HOUR, MINUTE, openAuditLog, untilAuditLogSettles } from "../harness/audit-log.ts";
import { rpc } from "../harness/calls.ts";
import { accessibilityFaults, launchChromium } from "../harness/chromium.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { HAS_CHROMIUM } from "../harness/programs.ts";
import { eventually, untilFileEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";
import type { Visitor } from "../harness/visitor.ts";
import { calls, ordinaryTraffic } from "./traffic.ts";

const MARKUP = '"><img src=x onerror=alert(1)>';
const TABS = ["Overview", "Activity", "Servers", "Clients", "Grants", "Approvals", "Anomalies", "Webhooks"];
const PATHS = [
  "",
  ...TABS.slice(1).map((tab) => `/${tab.toLowerCase()}`),
  "/server?ref=support/tickets",
  "/export?format=csv",
];

const teardown = untilFileEnds();
let company: Company;
let issuer: string;
let version: string;
let receiver: RecordingUpstream;
let lee: Visitor;
let token: string;
let traffic: { time?: number; decision?: string }[];

beforeAll(async () => {
  receiver = teardown.add(await RecordingUpstream.start());
  receiver.replyWith({}, "", 500);
  const webhook = {
    name: "pager",
    url: `http://127.0.0.1:${receiver.port}`,
    secret: randomBytes(32).toString("base64"),
    events: ["anomaly.*"],
  };
  company = await Company.start(teardown, {
    auth: {
      SCOPEWARD_ADMIN_GROUPS: "security, platform admins",
      SCOPEWARD_WEBHOOKS: JSON.stringify([webhook]),
      SCOPEWARD_WEBHOOK_RETRY_AFTER: "1ms",
    },
  });
  const { stack } = company;
  issuer = stack.issuer;
  const rules = [
    {
      name: "keep-vip",
      tools: ["close_ticket"],
      when: "args.id == 1",
      action: "Deny",
      message: "A VIP's ticket stays open.",
    },
    { name: "ask", tools: ["close_ticket"], action: "RequireApproval" },
  ];
  version = await stack.putServer({
    ...TICKETS,
    rules,
    tools: [{ name: "close_ticket", activity: "Close ticket {id}" }],
  });
  await stack.startSidecar({ SCOPEWARD_APPROVAL_WAIT: "0s" });

  const now = Date.now();
  const servers = ["support/tickets", "finance/ledger", "support/tickets", "eng/wiki", "eng/deploys"];
  const others = ordinaryTraffic(now - (now % DAY) - 2 * DAY, 3).filter(({ time }) => time < now);
  traffic = [
    ...others.map((event) => ({ ...event, server: servers[Number(event.username.at(-1)) % 5 || 0] })),
    ...calls("mallory", now - (now % HOUR) - 3 * HOUR, MINUTE, 40, "denied_by_rule"),
  ];
  await openAuditLog(teardown, stack.databaseUrl).append(traffic as never);

  lee = await company.signedIn("lee");
  token = (await company.connect(await company.register({ client_name: MARKUP, redirect_uris: [CALLBACK] }), lee))
    .access_token;
  for (const [name, id] of [["get_ticket"], [MARKUP], ["close_ticket", 1], ["close_ticket", 2]])
    await stack.send({ token, body: rpc("tools/call", { name, arguments: { id, note: "a-private-note" } }) });
  await eventually(async () => expect(await stack.events({ subject: "user:local:lee", type: "call" })).toHaveLength(4));
  await untilAuditLogSettles(stack.databaseUrl);
  await eventually(async () => expect((await company.admin("/webhooks")).json.webhooks[0].failed).toBe(1));
});

describe("the console denies access", () => {
  const grantOfLee = async () => (await company.admin("/grants?person=lee")).json.grants[0].id;

  it("to someone who is not signed in, who is sent to sign in", async () => {
    for (const path of PATHS)
      expect((await company.visitor().open(`${issuer}/admin${path}`)).url).toContain("/sign-in?next=%2Fadmin");
  });

  it("to people outside the admin groups, on every page and for every action", async () => {
    for (const path of PATHS) {
      const { status, text } = await lee.open(`${issuer}/admin${path}`);
      expect([status, text]).toEqual([403, expect.stringContaining("You are in none of the admin groups.")]);
      expect(text).not.toContain("tickets");
    }
    expect((await lee.open(`${issuer}/account`)).text).not.toContain("Open the console");
    const { body } = lee.formOf("Sign out");
    for (const path of [`grants/${await grantOfLee()}/revoke`, "webhooks/pager/redeliver"])
      expect((await lee.open(`${issuer}/admin/${path}`, { method: "POST", body })).text).toContain(
        "none of the admin groups",
      );
    expect([await company.stack.call(token, "purge"), receiver.seen.length]).toEqual(["200 not_granted", 6]);
  });

  it("to a form without a CSRF token, and to an admin whom the provider has removed from the group", async () => {
    const login = company.addUser(["platform admins"]);
    const admin = await company.signedIn(login);
    const forged = await admin.open(`${issuer}/admin/grants/${await grantOfLee()}/revoke`, {
      method: "POST",
      body: new URLSearchParams(),
    });
    expect([forged.status, forged.text]).toEqual([403, expect.stringContaining("The form is out of date")]);
    expect((await admin.open(`${issuer}/admin/grants`)).text).toContain("lee");
    company.idp.addUser(login, ["support"]);
    await company.sql("update people set confirmed_at = now() - interval '6 minutes' where provider = 'acme'");
    expect((await admin.open(`${issuer}/admin/grants`)).status).toBe(403);
  });

  it("to everyone while no admin group is set, and says why", async () => {
    const origin = await company.startReplica({ SCOPEWARD_ADMIN_GROUPS: "" });
    const { status, text } = await (await company.signedIn(company.addUser(["security"]))).open(`${origin}/admin`);
    expect([status, text]).toEqual([403, expect.stringContaining("Set the chart's console.adminGroups")]);
  });
});

it("shows a person their own activity, and no one else's", async () => {
  const { text } = await lee.open(`${issuer}/account`);
  expect(text).toContain("Close ticket 1 denied_by_rule by the rule keep-vip: A VIP's ticket stays open.");
  const noor = await company.signedIn("noor");
  const { events } = JSON.parse((await noor.open(`${issuer}/v1/account/activity`)).html);
  expect(events).toMatchObject([{ type: "sign_in", decision: "allow" }]);
  expect((await noor.open(`${issuer}/account/activity?subject=lee`)).text).toContain("Unrecognized key");
  expect((await lee.open(`${issuer}/account/activity?limit=2`)).text).toContain("Earlier activity");
});

describe.skipIf(!HAS_CHROMIUM)("in Chromium", () => {
  let page: Page;
  const cspViolations: string[] = [];
  const follow = (control: Locator) => Promise.all([page.waitForEvent("load"), control.click()]);
  const link = (name: string | RegExp) => follow(page.getByRole("link", { name }));
  const open = (name: string) => follow(page.getByRole("navigation", { name: "Console" }).getByRole("link", { name }));
  const rows = async (table: string) =>
    (await page.getByRole("region", { name: table, exact: true }).locator("tbody tr").allInnerTexts()).map((row) =>
      row.replace(/\s+/g, " ").trim(),
    );
  const submit = (name: string | RegExp) => follow(page.getByRole("button", { name }));

  beforeAll(async () => {
    page = await (await launchChromium(teardown, company.internet.port)).newPage();
    page.on(
      "console",
      (message) => /Content Security Policy/i.test(message.text()) && cspViolations.push(message.text()),
    );
    await page.goto(`${issuer}/admin/activity?decision=deny`);
    await page.getByRole("button", { name: "Continue with acme" }).click();
    await page.getByLabel("Login").fill(company.idp.addUser("dana", ["security"], { name: "Dana" }));
    await page.getByRole("button", { name: "Log in" }).click();
    await page.waitForURL(`${issuer}/admin/activity?decision=deny`);
  });

  it("has no accessibility violation on any page, and escapes untrusted text", async () => {
    for (const path of [...PATHS.slice(0, -1).map((one) => `/admin${one}`), "/account"]) {
      const response = await page.goto(issuer + path + (path.endsWith("activity") ? "?subject=lee&type=call" : ""));
      expect([path, response.status()]).toEqual([path, 200]);
      if (path.endsWith("activity")) await page.locator("td summary").first().click();
      expect([path, await accessibilityFaults(page), await page.locator("main img").count()]).toEqual([path, [], 0]);
    }
    expect(cspViolations).toEqual([]);
    await link("Open the console");
  }, 180_000);

  it("charts the calls and the refusals", async () => {
    await untilAuditLogSettles(company.stack.databaseUrl);
    await page.goto(`${issuer}/admin`);
    if (process.env.CONSOLE_PICTURE) await page.screenshot({ path: process.env.CONSOLE_PICTURE, fullPage: true });
    await link("7 days");
    const [{ all, refused }] = await company.sql(
      "select count(*)::int as all, count(*) filter (where decision = 'deny')::int as refused from audit_events where type = 'call'",
    );
    expect(all).toBeGreaterThan(traffic.length);
    for (const [name, total] of [
      ["Calls", all],
      ["Refusals", refused],
    ]) {
      const chart = page.getByRole("img", { name: `${name}: ${total.toLocaleString("en")} in all` });
      const bars = await chart
        .locator("rect")
        .evaluateAll((rects) => rects.map((rect) => rect.getBoundingClientRect().height));
      expect([bars.length, bars[0], Math.max(...bars) > 50]).toEqual([28, 0, true]);
    }
    await link("approval_required");
    expect(await rows("Events")).toEqual([expect.stringContaining("Close ticket 2")]);
  });

  it("searches the activity, shows each refusal's reason, and exports what it found", async () => {
    await open("Activity");
    await page.getByLabel("Person or subject").fill("lee");
    await page.getByLabel("Any text").fill("CLOSE_ticket");
    await page.getByLabel("Decision").selectOption("Refused");
    await submit("Search");
    expect(await rows("Events")).toEqual([
      expect.stringContaining("Refused Close ticket 2 approval_required by the rule ask: A person must approve"),
      expect.stringContaining(
        "Refused Close ticket 1 denied_by_rule by the rule keep-vip: A VIP's ticket stays open. lee",
      ),
    ]);
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name: "Export as CSV" }).click(),
    ]);
    const exported = parse(readFileSync(await download.path()), { bom: true, columns: true });
    expect(exported.map(({ activity }) => activity)).toEqual(["Close ticket 1", "Close ticket 2"]);
    const fullExport = await (
      await page.request.get(`${issuer}/admin/export?format=jsonl&client=app&type=call`)
    ).text();
    expect(fullExport.trimEnd().split("\n")).toHaveLength(traffic.length);

    await page.getByLabel("Since").fill("soon");
    await submit("Search");
    expect(await page.getByRole("alert").innerText()).toContain("since: must be a time");
    expect(await page.getByLabel("Person or subject").inputValue()).toBe("lee");
  });

  it("shows servers with their sidecars and their policy, which is read-only", async () => {
    await open("Servers");
    expect(await rows("Servers")).toEqual([
      `support/tickets Support tickets ${company.stack.url} ${version} 1 of 1 up to date`,
    ]);
    await link("support/tickets");
    expect(await rows("Sidecars")).toEqual([expect.stringContaining(`pod ${version} Up to date`)]);
    expect(await rows("Rules")).toContain("tickets keep-vip Tools: close_ticket when args.id == 1 Deny");
    expect(await rows("Grants of scopes")).toContain("tickets tickets:write Group support");
    expect(await page.locator("main form").count()).toBe(0);
    await company.sql("update sidecar_reports set policy_version = 'old'");
    await open("Servers");
    expect(await rows("Servers")).toEqual([expect.stringContaining("0 of 1 up to date")]);
  });

  it("shows approvals without their arguments, and anomalies with their evidence", async () => {
    await open("Approvals");
    expect(await rows("Approvals")).toEqual([
      expect.stringMatching(/Close ticket 2 .* lee .* the person who calls Waiting$/),
    ]);
    expect(await page.content()).not.toContain("a-private-note");
    await open("Anomalies");
    expect(await rows("Anomalies")).toEqual([expect.stringMatching(/A run of refusals .* mallory .*failures 40/)]);
    await link("See the events");
    expect(await rows("Events")).toHaveLength(40);
  });

  it("shows each attempt at a delivery, and redelivers", async () => {
    await open("Webhooks");
    expect((await rows("Deliveries"))[0].match(/Failed|the receiver answered 500/g)).toHaveLength(7);
    receiver.replyWith({}, "", 204);
    await submit(/^Redeliver msg_/);
    await expect
      .poll(() => page.reload().then(() => rows("Deliveries")))
      .toEqual([expect.stringContaining("Delivered")]);
  });

  it("links from a client to its grants, and revokes one with the admin as the actor", async () => {
    await open("Clients");
    expect(await rows("Clients")).toEqual([
      "reader.support OAuthClient support/reader Secret client_credentials 0",
      expect.stringContaining("writer.support"),
      expect.stringContaining(`${MARKUP} Registered itself`),
    ]);
    await link(/^1 grant/);
    await submit(/^Revoke/);
    expect([await page.getByRole("status").innerText(), await rows("Grants")]).toEqual([
      "The grant is revoked, with its tokens.",
      [],
    ]);
    await expect.poll(() => company.stack.call(token, "purge")).toBe("401 token_revoked");
    expect(await company.stack.events({ type: "grant.revoked" })).toMatchObject([
      { username: "lee", actor: "user:acme:dana", reason: "by_admin" },
    ]);
  });
});
