import { existsSync, globSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { KINDS } from "@scopeward/crds";
import { decodeJwt } from "jose";
import { expect, it } from "vitest";
import { parseAllDocuments, stringify } from "yaml";
import { MIGRATIONS } from "../../auth-server/src/platform/database/migrate.ts";
import { via } from "../harness/agents.ts";
import { untilAuditLogSettles } from "../harness/audit-log.ts";
import { follow, send, toolCall } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { ROOT, run } from "../harness/process.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { digestOf, RECORDS } from "./records.ts";
import { surface } from "./surface.ts";

const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const URL = "https://tickets.example/mcp";
const IN_A_CENTURY = Math.floor(Date.now() / 1000) + 100 * 365 * 86_400;

/** As the API server stores them, which is with their defaults. */
function storedResources(): string {
  const documents = globSync("deploy/{examples,connectors}/**/*.yaml", { cwd: ROOT })
    .sort()
    .flatMap((file) => parseAllDocuments(readFileSync(join(ROOT, file), "utf8")).map((one) => one.toJS()));
  const stored = documents.flatMap((one) => {
    const kind = KINDS.find(({ kind }) => kind === one?.kind);
    return kind ? stringify({ ...one, spec: kind.spec.parse(one.spec) }) : [];
  });
  return stored.join("---\n");
}

it(`records ${version}`, async () => {
  const folder = join(RECORDS, version);
  expect(existsSync(folder), "A record is never made again. Raise the version.").toBe(false);
  const company = await Company.start(untilTestEnds());
  const { stack } = company;
  const listener = stack.url;
  const server = {
    ...TICKETS,
    url: URL,
    connector: { apiKey: {}, optional: true },
    grants: [...TICKETS.grants, via(["platform"], "support", "tickets:read")],
    rules: [
      { name: "ask", tools: ["close_ticket"], action: "RequireApproval" },
      { name: "no-secrets", tools: ["search_*"], when: 'args.text.contains("password")', action: "Deny" },
    ],
  };
  await stack.putClient("platform", { trusted: true });
  await stack.putServer(server);
  await stack.startSidecar({ SCOPEWARD_APPROVAL_WAIT: "0s" });
  stack.url = URL;
  const call = (token: string, tool: string) => send(listener, { token, body: toolCall(tool) });

  const [app, lee] = [await company.register(), await company.signedIn("lee")];
  await lee.open(`${stack.issuer}/link/support/tickets`);
  await lee.press("Link", { key: "the-key-of-lee" });
  const [kept, revoked] = [await company.connect(app, lee), await company.connect(await company.register())];
  await company.connect(app);
  expect((await call(kept.access_token, "get_ticket")).outcome).toBe("200");
  const headers = Object.keys(stack.upstream.seen[0].headers).filter((name) => name.startsWith("x-"));
  const approval = (await call(kept.access_token, "close_ticket")).json.error.data.url.slice(stack.issuer.length);
  const revokedClient = decodeJwt(revoked.access_token).client_id;
  expect((await stack.admin("/revocations", { client: revokedClient })).status).toBe(200);

  const feed = await follow(`http://127.0.0.1:${stack.feedPort}/v1/feed/support/tickets`, {
    method: "GET",
    token: "support",
  });
  await expect.poll(() => feed.text).toContain("event: snapshot");
  const tokens = {
    good: await stack.mint({ exp: IN_A_CENTURY }),
    revoked: await stack.mint({ exp: IN_A_CENTURY, jti: "revoked" }),
  };
  await company.sql("insert into revocations (id, expires_at) values ('revoked', to_timestamp($1))", [IN_A_CENTURY]);
  await expect.poll(() => feed.text).toContain("event: revocations");
  await stack.admin("/keys/rotate", {});
  await expect.poll(() => feed.text).toContain("event: keys");
  await stack.putServer({ ...server, displayName: "Tickets" });
  await expect.poll(() => feed.text).toMatch(/event: server\n.*\n\n.*event: heartbeat\n.*\n\n$/s);
  feed.hangUp();

  await stack.sidecar.stop();
  await untilAuditLogSettles(stack.databaseUrl);
  const events = await stack.events();
  await stack.auth.stop();
  const dump = await run("pg_dump", ["--inserts", "--no-owner", "--no-comments", stack.databaseUrl]);
  expect(dump).toMatchObject({ code: 0, stderr: "" });

  const facts = {
    recordedAt: new Date(),
    migrations: Object.fromEntries(Object.entries(MIGRATIONS).map(([name, text]) => [name, digestOf(text)])),
    server: { ...server, displayName: "Tickets", upstream: { port: stack.upstream.port } },
    kept: { client: app.client.client_id, refreshToken: kept.refresh_token, approval, headers },
    revoked: { client: revokedClient, refreshToken: revoked.refresh_token },
    tokens,
    events,
  };
  const files = {
    "surface.txt": `${(await surface()).join("\n")}\n`,
    "resources.yaml": storedResources(),
    "feed.txt": feed.text,
    // Without the comments, the commands that only psql knows, and the columns' options, which only some builds know.
    "database.sql": dump.stdout.replace(/^(--.*|\\(un)?restrict .*|ALTER TABLE .* ALTER COLUMN \S+ SET \(.*)?\n/gm, ""),
    "facts.json": `${JSON.stringify(facts, null, 2)}\n`,
  };
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
});
