import { randomUUID } from "node:crypto";
import { decodeJwt } from "jose";
import { beforeAll, describe, expect, it } from "vitest";
import { exchange, via } from "../harness/agents.ts";
import { send } from "../harness/calls.ts";
import { Company, TICKETS, toGroup } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { grant, SCOPES } from "../harness/stack.ts";
import type { Visitor } from "../harness/visitor.ts";
import { AT_ROOT, serve } from "./apps.ts";

const EXTERNAL = {
  ...TICKETS,
  upstream: { external: true },
  tokens: { lifetime: "5m" },
  rules: [{ name: "no-purge", tools: ["purge"], action: "Deny" }],
};

const teardown = untilFileEnds();
let company: Company;
let app: Awaited<ReturnType<typeof serve>>;

beforeAll(async () => {
  company = await Company.start(teardown, { auth: { SCOPEWARD_ADMIN_GROUPS: "security" } });
  const { issuer, url: resource } = company.stack;
  await company.stack.putServer(EXTERNAL);
  app = await serve(teardown, AT_ROOT.express, { issuer, resource, scopes: ["tickets:read"] });
});

async function callerOf(token: string) {
  expect((await send(app.url, { token })).outcome).toBe("200");
  return app.seen.at(-1);
}

async function connect(groups: string[], parameters?: Record<string, string>) {
  const client = await company.register();
  const visitor = await company.signedIn(company.addUser(groups));
  return { client, visitor, ...(await company.connect(client, visitor, parameters)) };
}

describe("a token for an external server", () => {
  const manyGroups = Array.from({ length: 400 }, () => randomUUID());

  it("has the person's groups if they fit, and otherwise their number, and is never opaque", async () => {
    expect((await callerOf((await connect(["support", "emea"])).access_token)).extra).toMatchObject({
      groups: ["support", "emea"],
      groupsOmitted: undefined,
    });
    const { access_token } = await connect(["support", ...manyGroups]);
    expect(access_token.length).toBeLessThan(4000);
    expect((await callerOf(access_token)).extra).toMatchObject({ groups: undefined, groupsOmitted: 401 });
  });

  it("is exchanged with all of the person's groups, though it leaves them out", async () => {
    const { stack } = company;
    await stack.putClient("agent", { grantTypes: ["token_exchange"] });
    const unlessContractor = { ...via(["agent"], "support", "tickets:admin"), when: '!("temp" in caller.groups)' };
    const url = "https://other.example.com/mcp";
    await stack.putServer({
      name: "other",
      url,
      grants: [via(["agent"], "support", "tickets:read"), unlessContractor],
    });
    const { access_token, client } = await connect(["support", "temp", ...manyGroups]);
    expect(decodeJwt(access_token)).toMatchObject({ groups_omitted: 402, client_id: client.client.client_id });
    const { outcome, json } = await exchange(stack, "agent", access_token, { resource: url });
    expect([outcome, json.scope]).toEqual(["200", "tickets:read"]);
  });

  it("is a long JWT if it has too many scopes to be a short one", async () => {
    const scopes = Array.from({ length: 40 }, (_, index) => ({ name: `${index}:${"s".repeat(100)}` }));
    const url = "https://wide.example.com/mcp";
    const grants = [grant("reader", ...scopes.map(({ name }) => name))];
    await company.stack.putServer({ name: "wide", url, upstream: { external: true }, scopes, grants });
    const token = await company.stack.token("reader", { resource: url });
    expect([token.length > 4000, decodeJwt(token).scope.split(" ").length]).toEqual([true, 40]);
  });

  it("gains at its refresh a scope that one of its scopes has come to imply", async () => {
    const grants = [toGroup("support", "tickets:admin")];
    await company.stack.putServer({ ...EXTERNAL, grants });
    const { client, access_token, refresh_token } = await connect(["support"]);
    expect((await send(app.url, { token: access_token })).outcome).toBe("403 insufficient_scope");
    const scopes = [SCOPES[0], { ...SCOPES[2], implies: ["tickets:read"] }];
    await company.stack.putServer({ ...EXTERNAL, grants, scopes });
    const refreshed = await client.refresh(refresh_token);
    await company.stack.putServer(EXTERNAL);
    expect((await callerOf(refreshed.access_token)).scopes).toEqual(["tickets:admin", "tickets:read"]);
  });
});

it("/account says that a revoked token lives on, as it does, and that calls are not shown", async () => {
  const { client, visitor, access_token, refresh_token } = await connect(["support"]);
  expect((await visitor.open(`${company.stack.issuer}/account`)).text).toContain(
    "On this server, revoking takes effect within 5 minutes. Calls to this server are not shown in your activity.",
  );
  expect((await visitor.press("Revoke")).text).toContain("The server still accepts the app's last token until");
  expect((await send(app.url, { token: access_token })).outcome).toBe("200");
  expect((await client.tryRefresh(refresh_token)).outcome).toMatch(/^400 invalid_grant: The grant has been revoked/);
});

describe("the console", () => {
  let admin: Visitor;
  const open = async (path: string) => (await admin.open(`${company.stack.issuer}/admin${path}`)).text;
  beforeAll(async () => {
    admin = await company.signedIn(company.addUser(["security"]));
  });

  it("says what is not done for an external server", async () => {
    const page = await open("/server?ref=support/tickets");
    expect(page).toMatch(/its calls are not in the audit log.*for up to 300 s.*An external server has none/);
    expect(page).toMatch(/no-purge .* Deny Not enforced/);
    expect(await open("/servers")).toContain(`${company.stack.url} External server, which checks tokens itself`);
    expect(await open("")).toContain("Calls to external servers are not counted");
    await connect(["support"]);
    await open("/grants?server=support/tickets");
    expect((await admin.press("Revoke")).text).toContain("Its server is external, and accepts its tokens until");
  });

  it.each([
    ["local", { port: 3000, query: "key=hidden" }, "HTTP server in the pod, on port 3000"],
    [
      "stdio",
      { transport: "Stdio", command: ["server", "--key=hidden"], processPer: "Subject" },
      "stdio program in the pod, with a process for each subject",
    ],
    [
      "remote",
      {
        url: "https://vendor.example/hidden/mcp?key=hidden",
        headers: [
          { name: "Authorization", secretRef: { name: "vendor", key: "token" } },
          { name: "X-Team", value: "support" },
        ],
      },
      "Remote server at https://vendor.example Upstream headers authorization from the Secret vendor/token; x-team: support",
    ],
  ])("describes a %s upstream, with nothing that may be a secret", async (name, upstream, description) => {
    await company.stack.putServer({ name, url: `https://${name}.example.com/mcp`, upstream, rules: EXTERNAL.rules });
    const page = await open(`/server?ref=support/${name}`);
    expect(page).toContain(`Upstream ${description}`);
    expect(page).not.toMatch(/Not enforced|has no sidecar/);
    expect(page + (await open("/servers"))).not.toContain("hidden");
  });
});
