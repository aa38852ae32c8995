import { hashGeneratedSecret } from "@scopeward/auth-server/catalog";
import { expect, it } from "vitest";
import { migrate } from "../../auth-server/src/platform/database/migrate.ts";
import { initial } from "../../auth-server/src/platform/database/migrations/0001-initial.ts";
import { CALLBACK } from "../harness/app.ts";
import { postForm } from "../harness/calls.ts";
import { Company } from "../harness/company.ts";
import { createDatabase, query, untilTestEnds } from "../harness/scratch.ts";

it("migrates a database with the first schema, and serves its data before the operator rewrites it", async () => {
  const databaseUrl = await createDatabase();
  const url = "https://old.example/mcp";
  const subjects = ["client:old/bot", "group:support"];
  const document = {
    version: "v",
    url,
    upstream: { port: 1, path: "/mcp", host: "127.0.0.1:1" },
    maxRequestBytes: 1,
    logLevel: "info",
    policy: {
      scopes: [{ name: "read", implies: [], tools: ["*"], resources: [], prompts: [] }],
      grants: [{ policy: "p", scopes: ["read"], subjects }],
    },
  };
  const sql = (text: string, values?: unknown[]) => query(databaseUrl, text, values);
  await sql(`${initial}
    create table kysely_migration (name varchar(255) primary key, timestamp varchar(255) not null);
    insert into kysely_migration values ('0001-initial', '2026-01-01T00:00:00.000Z')`);
  await sql("insert into servers values ('old/tools', 'old', 'u', now(), $1, 60, 'v', $2, '{}', $3)", [
    url,
    document,
    subjects,
  ]);
  const client = "insert into clients values ($1, 'u', now(), $2, 1, '{client_credentials}', null, $3)";
  await sql(client, ["old/bot", "bot.old", JSON.stringify([{ hash: hashGeneratedSecret("secret") }])]);
  await sql(client, ["old/waiting", "waiting.old", "[]"]);

  expect(await migrate(databaseUrl)).toEqual([
    "0002-people",
    "0003-agents",
    "0004-guardrails",
    "0005-audit",
    "0006-accounts",
    "0007-approval-claims",
    "0008-late-refreshes",
    "0009-upstream-secrets",
    "0010-vendor-clients",
  ]);
  const company = await Company.start(untilTestEnds(), { databaseUrl });
  const ask = async (form: object) =>
    (await postForm(`${company.stack.issuer}/token`, { grant_type: "client_credentials", ...form })).json;
  expect(await ask({ client_id: "bot.old", client_secret: "secret" })).toMatchObject({ scope: "read", expires_in: 60 });
  expect((await ask({ client_id: "waiting.old" })).error).toBe("invalid_client");
  const app = await company.register({ redirect_uris: [CALLBACK] });
  expect((await company.connect(app, undefined, { resource: url })).scope).toBe("read");
});
