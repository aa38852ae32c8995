import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createLogger, createRegistry } from "@scopeward/core";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, it } from "vitest";
import { addPublicRoutes } from "../../auth-server/src/main/public-routes.ts";
import { createApp } from "../../auth-server/src/platform/http.ts";
import { Metrics } from "../../auth-server/src/platform/metrics.ts";
import { OPERATIONS } from "../../tools/openapi/operations.ts";
import { error } from "../../tools/openapi/responses.ts";
import { via } from "../harness/agents.ts";
import { toolCall } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { ROOT } from "../harness/process.ts";
import { reservePort, untilTestEnds } from "../harness/scratch.ts";
import { ADMIN_KEY, secretOf } from "../harness/stack.ts";

const DOCUMENT = JSON.parse(readFileSync(join(ROOT, "docs/reference/openapi.json"), "utf8"));

it("documents exactly the routes under /v1", async () => {
  const app = createApp(createLogger("test", "silent" as never), new Metrics(createRegistry()));
  const served = [];
  app.addHook("onRoute", ({ method, url }) => void served.push(`${method} ${url.replace(":id", "{id}")}`));
  addPublicRoutes(app, { settings: {}, clients: {}, brand: { logo: {} } } as never);
  await app.ready();
  const described = Object.entries(DOCUMENT.paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(described.sort()).toEqual(served.filter((route) => /^(?!HEAD)\w+ \/v1\//.test(route)).sort());
});

it("matches a real response of each operation, field for field", async () => {
  const webhook = {
    name: "hook",
    url: `http://127.0.0.1:${await reservePort()}`,
    secret: randomBytes(32).toString("base64"),
    events: ["server.*"],
  };
  const company = await Company.start(untilTestEnds(), { auth: { SCOPEWARD_WEBHOOKS: JSON.stringify([webhook]) } });
  const { stack } = company;
  await stack.putClient("platform", { trusted: true });
  await stack.putServer({
    ...TICKETS,
    connector: { apiKey: {} },
    grants: [...TICKETS.grants, via(["platform"], "support", "tickets:read")],
    rules: [{ name: "ask", tools: ["close_ticket"], action: "RequireApproval" }],
  });
  await stack.startSidecar({ SCOPEWARD_APPROVAL_WAIT: "0s" });
  const app = await company.register();
  const lee = await company.signedIn("lee");
  await lee.open(`${stack.issuer}/link/support/tickets`);
  await lee.press("Link", { key: "key" });
  await stack.send({ token: (await company.connect(app, lee)).access_token, body: toolCall("close_ticket") });
  const replayed = await company.consent(app, lee);
  for (const _ of [1, 2]) await app.post(replayed.formOf(replayed.callback));

  const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(DOCUMENT, "api");
  const tried = new Set<string>();
  async function call(name: string, id = "", body?: object) {
    const [method, path] = OPERATIONS[name].route.split(" ");
    const credential = path.includes("/admin/")
      ? { authorization: `Bearer ${ADMIN_KEY}` }
      : { cookie: [...lee.cookies].map((pair) => pair.join("=")).join("; ") };
    const headers = { ...credential, "content-type": "application/json" };
    const response = await fetch(stack.issuer + path.replace("{id}", id), {
      method,
      headers,
      body: JSON.stringify(body),
    });
    const [status] = Object.keys(DOCUMENT.paths[path][method.toLowerCase()].responses);
    expect([name, String(response.status)]).toEqual([name, status]);
    tried.add(name);
    if (status === "204") return undefined;
    const answer = await response.json();
    const operation = `api#/paths/${encodeURIComponent(path.replaceAll("/", "~1"))}/${method.toLowerCase()}`;
    const faults = (place: string, value: unknown) =>
      ajv.validate({ $ref: `${operation}/${place}/content/application~1json/schema` }, value) ? [] : ajv.errors;
    expect([name, faults("responses/200", answer), body ? faults("requestBody", body) : []]).toEqual([name, [], []]);
    // The OpenAPI document allows extra fields, but the schema that it is generated from is strict.
    expect([name, OPERATIONS[name].response.safeParse(answer).error?.issues]).toEqual([name, undefined]);
    const empty = Object.keys(answer).filter(
      (field) => answer[field]?.length === 0 && !["beyond", "witnessed", "arguments"].includes(field),
    );
    expect([name, empty]).toEqual([name, []]);
    return answer;
  }

  await expect.poll(async () => (await stack.admin("/deliveries")).json.deliveries.at(-1)?.attempts.length).toBe(1);
  for (const name of Object.keys(OPERATIONS)) if (/^GET [^{]+$/.test(OPERATIONS[name].route)) await call(name);
  await call("decideApproval", (await call("listApprovals")).approvals[0].id, { decision: "deny" });
  await call("redeliver", (await call("listDeliveries")).deliveries[0].id);
  const [account] = (await call("listAccounts")).connectors[0].accounts;
  await call("amendAccount", account.id, { label: "work", isDefault: true });
  await call("unlinkAccount", account.id);
  await call("redeliverFailed", "hook");
  await call("disconnectApp", (await call("listApps")).apps[0].id);
  const minted = await call("mintToken", "", {
    client_id: "platform.support",
    client_secret: secretOf("platform"),
    user: "lee",
    resource: stack.url,
  });
  await call("revokeGrant", minted.grant_id);
  await call("revoke", "", { client: "reader" });
  await call("rotateKeys", "", { revokeAll: false });
  await company.restart({ SCOPEWARD_CONSENT_URL: "https://consent.example/" });
  for (const [name, body] of [["confirmConsent", { scopes: ["tickets:read"] }], ["abortConsent"]] as const) {
    const { url } = await lee.open((await (await company.register()).begin()).url);
    const [ticket] = url.match(/[\w-]{43}/);
    await call("getConsent", ticket);
    await call(name, ticket, body);
  }
  expect([...tried].sort()).toEqual(Object.keys(OPERATIONS).sort());
  expect(error.safeParse((await stack.admin("/audit?limit=0")).json).success).toBe(true);
});
