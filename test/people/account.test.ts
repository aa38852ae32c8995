import { hash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { clientSetupsOf } from "../../auth-server/src/domain/account-page/client-setups.ts";
import { getJson } from "../harness/calls.ts";
import { Company, TICKETS, toGroup } from "../harness/company.ts";
import { run, SCOPEWARD } from "../harness/process.ts";
import { scratchFolder, untilFileEnds } from "../harness/scratch.ts";
import { ADMIN_KEY, grant } from "../harness/stack.ts";
import type { Visitor } from "../harness/visitor.ts";

const teardown = untilFileEnds();
let company: Company;
const WIKI = "https://wiki.example/mcp";

beforeAll(async () => {
  company = await Company.start(teardown);
  const wiki = { scopes: [{ name: "wiki:read" }, { name: "wiki:edit" }] };
  const onlyThrough = { ...toGroup("support", "wiki:edit"), via: [{ name: "portal" }] };
  await company.stack.putServer({
    ...wiki,
    name: "wiki",
    url: WIKI,
    grants: [toGroup("support", "wiki:read"), onlyThrough, grant("reader", "wiki:read")],
  });
  await company.stack.putServer({
    ...wiki,
    name: "payroll",
    url: "https://payroll.example/mcp",
    grants: [toGroup("finance", "wiki:read")],
  });
  await company.stack.startSidecar();
});

const api = async (visitor: Visitor, path: string, method = "GET") => {
  const { status, html } = await visitor.open(`${company.stack.issuer}/v1/account${path}`, { method });
  return { status, json: html && JSON.parse(html) };
};

describe("/account", () => {
  it("lists each app once, with its scopes and last use, and only the servers that the person may use", async () => {
    const visitor = await company.signedIn();
    const app = await company.register();
    await company.connect(app, visitor, { scope: "tickets:read" });
    const { refresh_token } = await company.connect(app, visitor);
    await company.consent(await company.register(), visitor);
    await company.sql("update grants set last_used_at = last_used_at - interval '3 days' where client_id = $1", [
      app.client.client_id,
    ]);
    const { text } = await visitor.open(`${company.stack.issuer}/account`);
    expect(text).toMatch(
      /Connected apps Test app uses Support tickets Last used 3 days ago .*tickets:write Change tickets Revoke Also show .* Servers that/,
    );
    expect(text).toContain(`claude mcp add --transport http wiki ${WIKI}`);
    expect(text).not.toContain("payroll");

    await app.refresh(refresh_token);
    const { json } = await api(visitor, "");
    expect(json.apps).toMatchObject([
      {
        client: { id: app.client.client_id },
        server: { url: company.stack.url },
        scopes: [{ name: "tickets:read" }, { name: "tickets:write" }],
      },
    ]);
    expect(Date.now() - Date.parse(json.apps[0].lastUsedAt)).toBeLessThan(60_000);
    expect(json.servers).toMatchObject([
      { name: "Support tickets", limitedToClients: false },
      { name: "wiki", url: WIKI, limitedToClients: true, scopes: [{ name: "wiki:read" }, { name: "wiki:edit" }] },
    ]);
    expect([(await api(visitor, "/apps")).json, (await api(visitor, "/servers")).json]).toEqual([
      { apps: json.apps },
      { servers: json.servers },
    ]);
    expect(await api(company.visitor(), "")).toMatchObject({ status: 401, json: { error: "login_required" } });
  });

  it("revokes every grant of the app, for its own person alone", async () => {
    const visitor = await company.signedIn();
    const other = await company.signedIn();
    const app = await company.register();
    const first = await company.connect(app, visitor);
    const second = await company.connect(app, visitor);
    const theirs = await company.connect(app, other);
    const [{ id }] = (await api(visitor, "/apps")).json.apps;
    for (const wrong of [id, "x"]) expect((await api(other, `/apps/${wrong}`, "DELETE")).status).toBe(404);
    await visitor.open(`${company.stack.issuer}/account`);
    expect((await visitor.press("Revoke", { form_token: "" })).status).toBe(403);
    expect(await company.stack.call(first.access_token)).toBe("200");

    expect((await api(visitor, `/apps/${id}`, "DELETE")).status).toBe(204);
    for (const { access_token, refresh_token } of [first, second]) {
      await expect.poll(() => company.stack.call(access_token)).toBe("401 token_revoked");
      expect((await app.tryRefresh(refresh_token)).outcome).toMatch(/revoked: by_person/);
    }
    expect(await company.stack.call(theirs.access_token)).toBe("200");
  });

  it("shell-quotes the URL in set-up commands", async () => {
    const url = "https://a.example/it's;$(id)&";
    const { snippet } = clientSetupsOf("tools", url).find(({ client }) => client === "Claude Code");
    expect((await run("sh", ["-c", `claude() { printf '%s\\n' "$6"; }; ${snippet}`])).stdout).toBe(`${url}\n`);
  });
});

describe("an admin", () => {
  const cli = (...args: string[]) =>
    run(SCOPEWARD, ["revoke", "--issuer", company.stack.issuer, ...args], { env: { SCOPEWARD_ADMIN_KEY: ADMIN_KEY } });

  /** Two people, each with two apps on tickets and the first app on the wiki. */
  async function grants() {
    await company.admin("/revocations", { server: WIKI });
    await company.admin("/revocations", { server: "support/tickets" });
    const logins = [company.addUser(), company.addUser()];
    const apps = [await company.register(), await company.register()];
    const visitors = [await company.signedIn(logins[0]), await company.signedIn(logins[1])];
    const all = {};
    for (const [person, visitor] of visitors.entries())
      for (const [client, resource] of [
        [0, company.stack.url],
        [1, company.stack.url],
        [0, WIKI],
      ] as const) {
        const { refresh_token } = await company.connect(apps[client], visitor, { resource });
        all[`${"AB"[person]}${client}${resource === WIKI ? "w" : "t"}`] = { app: apps[client], refresh_token };
      }
    const revokedNames = async () => {
      const names = [];
      for (const [name, { app, refresh_token }] of Object.entries(all))
        if (/by_admin/.test((await app.tryRefresh(refresh_token)).outcome)) names.push(name);
      return names.join(" ");
    };
    return {
      person: `${logins[0]}@example.com`,
      subject: `user:acme:${logins[0]}`,
      client: apps[0].client.client_id,
      visitors,
      revokedNames,
    };
  }

  it.each([
    [["person"], "A0t A1t A0w"],
    [["client"], "A0t A0w B0t B0w"],
    [["server"], "A0w B0w"],
    [["person", "client"], "A0t A0w"],
    [["grant"], "B0w"],
  ])("lists and revokes by %s", async (filters, expected) => {
    const made = await grants();
    const given = { ...made, server: `${WIKI}/`, grant: (await company.admin("/grants?limit=1")).json.grants[0].id };
    const args = filters.flatMap((name) => [`--${name}`, given[name]]);
    const count = expected.split(" ").length;
    expect(JSON.parse((await cli(...args, "--list", "--json")).stdout).grants).toHaveLength(count);
    expect(await made.revokedNames()).toBe("");
    expect(await cli(...args)).toMatchObject({ code: 0, stdout: expect.stringContaining(`Revoked ${count} grant`) });
    expect(await made.revokedNames()).toBe(expected);
    expect((await api(made.visitors[0], "")).status).toBe(String(filters) === "person" ? 401 : 200);
  });

  it("pages through grants, and sees revoked ones on request", async () => {
    const { subject, person } = await grants();
    const first = (await company.admin(`/grants?person=${subject}&limit=2`)).json;
    const second = (await company.admin(`/grants?person=${subject}&limit=2&cursor=${first.next}`)).json;
    expect([first.grants.length, second]).toMatchObject([
      2,
      { grants: [{ username: person, state: "active", server: company.stack.url }] },
    ]);
    expect(second).not.toHaveProperty("next");
    expect((await company.admin(`/grants/${second.grants[0].id}`, undefined, "DELETE")).json).toEqual({
      revoked: { grants: 1, clients: 0 },
    });
    expect((await company.admin(`/grants?person=${subject}&all=true`)).json.grants[2]).toMatchObject({
      state: "revoked",
      revokedReason: "by_admin",
    });
    expect((await cli("--list", "--person", person)).stdout).toMatch(
      /^GRANT +PERSON +APP.*\n(\S+ +person\d+@example.com +Test app .*\n){2}$/,
    );
  });

  it("revokes a program's own tokens, by client or on one server", async () => {
    const { stack } = company;
    const isActive = async (token: string) => (await stack.post("/introspect", "reader", { token })).json.active;
    const here = await stack.token("reader");
    const there = await stack.token("reader", { resource: WIKI });
    const writer = await stack.token("writer");
    expect((await cli("--server", "support/wiki")).stdout).toContain("and the tokens of 1 OAuthClient.");
    expect([await isActive(here), await isActive(there)]).toEqual([true, false]);
    await cli("--client", "reader");
    await expect.poll(() => stack.call(here)).toBe("401 token_revoked");
    expect([await stack.call(writer), await stack.call(await stack.token("reader"))]).toEqual(["200", "200"]);
    await cli("--server", stack.url);
    await expect.poll(() => stack.call(writer)).toBe("401 token_revoked");
  });

  it.each([
    [[], 2, /Say what to revoke/],
    [["--person", "", "--server", WIKI], 2, /person: must be one line/],
    [["--grant", "7"], 2, /must be a grant's id/],
    [["--person", "nobody' or 1=1 --"], 1, /No one with the username/],
    [["--client", "ghost"], 1, /is not the id or name of an OAuthClient/],
    [["--server", "https://ghost.example"], 1, /is not the URL or name of an MCPToolServer/],
  ])("is told what is wrong with %j", async (args, code, reason) => {
    expect(await cli(...args)).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(reason) });
  });

  it("cannot revoke everything by mistake", async () => {
    for (const body of [{}, { persn: "a", server: WIKI }, []])
      expect((await company.admin("/revocations", body)).json.error).toBe("invalid_request");
  });

  it("has keys that may be given as hashes, two at a time", async () => {
    const next = "the-next-admin-key-and-long-enough";
    const digest = `sha256:${hash("sha256", next)}`;
    const replica = await company.startReplica({ SCOPEWARD_ADMIN_KEYS: `${ADMIN_KEY},${digest}` });
    const statusOf = async (key: string) =>
      (await getJson(`${replica}/v1/admin/grants`, { authorization: `Bearer ${key}` })).status;
    expect(await Promise.all([ADMIN_KEY, next, digest, ""].map(statusOf))).toEqual([200, 200, 401, 401]);

    const file = join(scratchFolder(teardown), "key");
    writeFileSync(file, `\ufeff${next}\r\n`, "utf16le");
    expect((await run(SCOPEWARD, ["revoke", "--list", "--issuer", replica, "--admin-key-file", file])).code).toBe(0);
    expect(await cli("--list", "--admin-key-file", file)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("does not know this admin key"),
    });
  });
});

it("shows a scope's new description without sending the sidecars a new policy", async () => {
  const scopes = TICKETS.scopes.map((scope) => ({ ...scope, description: "Reworded" }));
  expect(await company.stack.putServer({ ...TICKETS, scopes })).toBe(
    await company.stack.putServer({ ...TICKETS, scopes, contact: "x" }),
  );
  expect((await api(await company.signedIn(), "/servers")).json.servers[0].scopes[0].description).toBe("Reworded");
});
