import { expect, it } from "vitest";
import { openEnvelope } from "../../auth-server/src/platform/keys/envelope.ts";
import { MasterKey } from "../../auth-server/src/platform/keys/master-key.ts";
import { scopewardAudit } from "../harness/audit-log.ts";
import { toolCall } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { MASTER_KEY as OLD } from "../harness/stack.ts";

const NEW = "another master key, which is long enough too";

it("rotates the master key in three steps, and keeps tokens, sign-ins, approvals and the audit log valid", async () => {
  const company = await Company.start(untilTestEnds());
  const { stack } = company;
  stack.providerClient = { clientId: "id", clientSecret: "secret" };
  stack.secrets.vendor = { key: "shared key" };
  await stack.putServer({
    ...TICKETS,
    upstream: { port: stack.upstream.port, headers: [{ name: "X-Key", secretRef: { name: "vendor", key: "key" } }] },
    connector: { apiKey: {} },
    rules: [{ name: "ask", tools: ["close_ticket"], action: "RequireApproval" }],
  });
  await stack.startSidecar({ SCOPEWARD_APPROVAL_WAIT: "0s" });
  const app = await company.register();
  const visitor = await company.signedIn();
  await visitor.open(`${stack.issuer}/link/support/tickets`);
  await visitor.press("Link", { key: "key" });
  const first = await company.connect(app, visitor);
  const { url: approval } = (await stack.send({ token: first.access_token, body: toolCall("close_ticket") })).json.error
    .data;
  let { refresh_token } = first;
  const step = async (current: string, other = "") => {
    await company.restart({ SCOPEWARD_MASTER_KEY: current, SCOPEWARD_OTHER_MASTER_KEY: other });
    const tokens = await app.refresh(refresh_token);
    ({ refresh_token } = tokens);
    for (const token of [first.access_token, tokens.access_token]) expect(await stack.call(token)).toBe("200");
    expect((await visitor.open(approval)).text).toContain("close_ticket");
    expect(await scopewardAudit(stack.issuer, "verify")).toMatchObject({ code: 0 });
  };
  /** Checks every column named `sealed*`, so that the test fails if a rotation misses one. */
  const sealedUnder = async (secret: string) => {
    const found = [];
    for (const { table_name: table, column_name: column } of await company.sql(
      "select * from information_schema.columns where table_schema = 'public' and column_name like 'sealed%' order by table_name",
    )) {
      for (const row of await company.sql(`select * from ${table} where ${column} is not null`)) {
        const context = {
          signing_keys: `signing key ${row.kid}`,
          people: `credential of ${row.subject}`,
          approvals: `approval ${row.id}`,
          accounts: `account ${row.id}`,
          audit_keys: `audit key ${row.id}`,
        };
        const key = new MasterKey(secret);
        const opened = ["connectors", "upstream_secrets"].includes(table)
          ? await openEnvelope(key, row[column])
          : key.tryOpen(row[column], context[table]);
        found.push(`${table} ${opened !== undefined}`);
      }
    }
    return [...new Set(found)];
  };

  await expect(company.restart({ SCOPEWARD_MASTER_KEY: NEW })).rejects.toThrow(
    "The master key does not open the signing keys",
  );
  await step(OLD, NEW);
  await step(NEW, OLD);
  await expect
    .poll(() => sealedUnder(NEW))
    .toEqual([
      "accounts true",
      "approvals true",
      "audit_keys true",
      "connectors true",
      "people true",
      "signing_keys true",
      "upstream_secrets true",
    ]);
  await visitor.press("Approve");
  expect(await stack.call(first.access_token, "close_ticket")).toBe("200");
  await step(NEW);
  await expect(company.restart()).rejects.toThrow("The master key does not open the signing keys");
});
