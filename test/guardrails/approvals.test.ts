import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { answer, JSON_TYPE, rpc, send } from "../harness/calls.ts";
import { accessibilityFaults, launchChromium } from "../harness/chromium.ts";
import { Process } from "../harness/process.ts";
import { HAS_CHROMIUM } from "../harness/programs.ts";
import { dumpDatabase, reservePort, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { grant, type Stack } from "../harness/stack.ts";
import { callOf, EXAMPLE, startExample } from "./example.ts";

const teardown = untilFileEnds();
let example: Awaited<ReturnType<typeof startExample>>;
let stack: Stack;
/** A sidecar that holds a call for approval for as long as a test takes. The stack's own sidecar refuses it at once. */
let holdingSidecar: { url: string };
let lead: Awaited<ReturnType<typeof example.employee>>;
let ann: typeof lead;
beforeAll(async () => {
  example = await startExample(teardown);
  stack = example.stack;
  holdingSidecar = await stack.startPod({ ...example.variables, SCOPEWARD_APPROVAL_WAIT: "50s" });
  lead = await example.employee(["support", "support-leads"]);
});
beforeEach(async () => {
  await example.company.sql("delete from approvals");
  example.setClock();
  stack.upstream.reset();
  ann = await example.employee();
});

const LARGE = { id: "T-1", amount: 900 };
const refund = (args: unknown = LARGE, { token } = ann, url = stack.url) =>
  send(url, { token, body: callOf("refund", args) });
const linkFor = async (args?: unknown, who?: typeof ann) => (await refund(args, who)).json.error.data.url as string;
const waitingFor = async ({ visitor }) =>
  JSON.parse((await visitor.open(`${stack.issuer}/v1/account/approvals`)).html).approvals;
async function press(button: string, link: string, { visitor } = lead) {
  await visitor.open(link);
  return (await visitor.press(button)).text;
}
async function decideHeld(button: string, meanwhile = async () => {}) {
  await expect.poll(() => waitingFor(lead)).toHaveLength(1);
  await meanwhile();
  await press(button, `${stack.issuer}/account`);
}
async function changePolicy(changes: object) {
  untilTestEnds().defer(() => stack.enforce(EXAMPLE));
  await stack.enforce({ ...EXAMPLE, ...changes });
}

it("gives a link, and after the approval lets just that call through, once", async () => {
  const { error } = (await refund()).json;
  expect(error).toMatchObject({
    code: 403,
    message: expect.stringContaining(error.data.url),
    data: { reason: "approval_required", rule: "large-refunds" },
  });
  expect(await linkFor()).toBe(error.data.url);
  expect(await press("Approve", error.data.url)).toContain("Approved. The call goes through once");

  const otherApp = (await example.company.connect(await example.company.register(), ann.visitor)).access_token;
  const others = [
    refund({ ...LARGE, amount: 901 }),
    refund({ ...LARGE, note: "" }),
    refund(LARGE, await example.employee()),
    refund(LARGE, { token: otherApp }),
  ];
  expect((await Promise.all(others)).map(({ outcome }) => outcome)).toEqual(Array(4).fill("200 approval_required"));
  expect(stack.upstream.seen).toEqual([]);
  expect((await refund('{ "amount": 900, "id": "T-\\u0031" }')).outcome).toBe("200");
  expect([await linkFor(), stack.upstream.seen.length]).toEqual([expect.not.stringContaining(error.data.url), 1]);
});

it("is bound to digits that JSON.parse would lose, shows them, and keeps the arguments out of a dump", async () => {
  const link = await linkFor('{"amount":900,"account":12345678901234567891,"memo":"a private memo"}');
  expect(await press("Approve", link)).toContain("12345678901234567891");
  expect((await refund('{"amount":900,"account":12345678901234567892,"memo":"a private memo"}')).outcome).toBe(
    "200 approval_required",
  );
  expect(
    [await dumpDatabase(stack.databaseUrl), stack.sidecar.stderr.join()].filter((text) =>
      text.includes("private memo"),
    ),
  ).toEqual([]);
});

it("lets exactly one of 20 parallel retries through, across two sidecars", async () => {
  const pods = [stack.url, (await stack.startPod(example.variables)).url];
  await press("Approve", await linkFor());
  const outcomes = await Promise.all(
    Array.from({ length: 20 }, async (_, at) => (await refund(LARGE, ann, pods[at % 2])).outcome),
  );
  expect([
    outcomes.filter((outcome) => !/^200 approval_(required|lapsed)$/.test(outcome)),
    stack.upstream.seen.length,
  ]).toEqual([["200"], 1]);
});

describe("a held call", () => {
  it("goes on when it is approved, one of 20 that are the same", async () => {
    const calls = Array.from({ length: 20 }, () => refund(LARGE, ann, holdingSidecar.url));
    await decideHeld("Approve", () =>
      expect
        .poll(async () => (await fetch(`http://127.0.0.1:${holdingSidecar.ports.metricsPort}/metrics`)).text())
        .toContain("open_requests 20"),
    );
    expect((await Promise.all(calls)).map(({ outcome }) => outcome).sort()).toEqual([
      "200",
      ...Array(19).fill("200 approval_lapsed"),
    ]);
    expect(stack.upstream.seen.length).toBe(1);
  });

  it("is refused when the approver denies it, and so is its retry", async () => {
    const call = refund(LARGE, ann, holdingSidecar.url);
    await decideHeld("Deny");
    expect([(await call).outcome, (await refund()).outcome, stack.upstream.seen]).toEqual([
      "200 approval_denied",
      "200 approval_denied",
      [],
    ]);
  });

  it("is evaluated again when it is approved", async () => {
    const call = refund(LARGE, ann, holdingSidecar.url);
    await decideHeld("Approve", async () => example.setClock("2026-03-02T17:00:01Z"));
    expect([(await call).outcome, stack.upstream.seen]).toEqual(["200 denied_by_rule", []]);
  });

  it("ends when its token is revoked", async () => {
    const call = refund(LARGE, ann, holdingSidecar.url);
    await expect.poll(() => waitingFor(lead)).toHaveLength(1);
    await example.company.admin("/revocations", { person: `${ann.login}@example.com` });
    expect([(await call).outcome, stack.upstream.seen]).toEqual(["401 token_revoked", []]);
  });
});

it("cannot be approved by its caller, by someone whom no rule names, by a token, or from another site", async () => {
  const link = await linkFor(LARGE, lead);
  const api = link.replace("/approvals/", "/v1/account/approvals/");
  const yes = { method: "POST", headers: JSON_TYPE, body: '{"decision":"allow"}' };
  const decide = async ({ visitor }, request = yes) => {
    Object.assign(visitor.headers, request.headers);
    const { status } = await visitor.open(api, request);
    delete visitor.headers["content-type"];
    return status;
  };
  const other = await example.employee(["support-leads"]);
  expect([
    await decide(lead),
    await decide(ann),
    await waitingFor(lead),
    (await ann.visitor.open(link)).status,
  ]).toEqual([403, 404, [], 404]);
  expect((await lead.visitor.open(link)).text).toContain("This waits for someone else");
  expect((await fetch(api, { ...yes, headers: { ...JSON_TYPE, authorization: `Bearer ${other.token}` } })).status).toBe(
    401,
  );
  expect(await decide(other, { ...yes, headers: { "content-type": "text/plain" } })).toBe(400);
  await other.visitor.open(link);
  expect((await other.visitor.press("Approve", { form_token: "guessed" })).status).toBeGreaterThanOrEqual(400);
  expect([(await refund(LARGE, lead)).outcome, stack.upstream.seen]).toEqual(["200 approval_required", []]);
  expect([await decide(other), await decide(other), (await refund(LARGE, lead)).outcome]).toEqual([200, 409, "200"]);
});

it("needs an approval for each matching rule, from the caller if a rule names no approver, which a client cannot give", async () => {
  await changePolicy({
    grants: [...EXAMPLE.grants, grant("writer", "tickets:write")],
    rules: [...EXAMPLE.rules, { name: "confirm", risk: ["High"], action: "RequireApproval" }],
  });
  const link = await linkFor();
  expect(await press("Approve", link)).toContain("This waits for someone else");
  expect((await refund()).outcome).toBe("200 approval_required");
  expect((await refund(LARGE, { token: await stack.token("writer") })).outcome).toBe("200 no_approver");
  expect(stack.upstream.seen).toEqual([]);
  await press("Approve", link, ann);
  expect((await refund()).outcome).toBe("200");
});

it("expires, and is void once the rule names other approvers", async () => {
  const [pending, approved, outdated] = [
    await linkFor({ amount: 601 }),
    await linkFor({ amount: 602 }),
    await linkFor({ amount: 603 }),
  ];
  for (const link of [approved, outdated]) await press("Approve", link);
  await lead.visitor.open(pending);
  await example.company.sql("update approvals set expires_at = now() where id <> $1", [outdated.split("/").at(-1)]);
  expect((await lead.visitor.press("Approve")).text).toContain("has expired");
  expect((await refund({ amount: 602 })).outcome).toBe("200 approval_required");
  await changePolicy({ rules: [{ ...EXAMPLE.rules[0], approvers: [{ kind: "Group", name: "finance" }] }] });
  expect([(await refund({ amount: 603 })).outcome, stack.upstream.seen]).toEqual(["200 approval_required", []]);
});

it("is bounded in number and size, and fails closed while the auth server is unavailable", async () => {
  const outcomes = await Promise.all(
    Array.from({ length: 15 }, async (_, at) => (await refund({ amount: 600 + at })).outcome),
  );
  expect(outcomes.sort()).toEqual([
    ...Array(10).fill("200 approval_required"),
    ...Array(5).fill("200 too_many_approvals"),
  ]);
  expect((await refund({ amount: 900, note: "x".repeat(300_000) }, lead)).outcome).toBe("200 too_large_to_approve");
  expect((await refund({ amount: 900, ids: Array(5000).fill(1) }, lead)).outcome).toBe("200 too_large_to_approve");
  expect((await refund({ amount: 900, note: '"\\'.repeat(65_000) }, lead)).outcome).toBe("200 approval_required");
  await stack.auth.stop();
  const unavailable = await refund(LARGE, lead);
  await stack.startAuth(example.company.variables);
  expect([unavailable.outcome, stack.upstream.seen]).toEqual(["503 auth_server_unavailable", []]);
});

it("counts against a limit when it is made, and not while it waits", async () => {
  const limit = { name: "one", tools: ["refund"], action: "Limit", limit: { calls: 1, per: "1h", by: "Subject" } };
  await changePolicy({ rules: [...EXAMPLE.rules, limit] });
  await linkFor();
  await press("Approve", await linkFor());
  expect([(await refund()).outcome, (await refund()).outcome]).toEqual(["200", "200 rate_limited"]);
  expect([await waitingFor(lead), stack.upstream.seen.length]).toEqual([[], 1]);
});

it("covers one round of a call, with the answers that it carries", async () => {
  const round = (answers: object) =>
    stack.send({ token: ann.token, body: callOf("refund", LARGE, `,"inputResponses":${JSON.stringify(answers)}`) });
  await press("Approve", await linkFor());
  const second = await round({ to: "account-7" });
  expect(await press("Approve", second.json.error.data.url)).toContain("account-7");
  expect([second.outcome, (await round({ to: "account-8" })).outcome, stack.upstream.seen]).toEqual([
    "200 approval_required",
    "200 approval_required",
    [],
  ]);
  expect([(await refund()).outcome, (await round({ to: "account-7" })).outcome]).toEqual(["200", "200"]);
});

it("is listed for its approver even when a few other callers have many approvals pending", async () => {
  for (let caller = 0; caller < 5; caller++) {
    const flooder = await example.employee();
    await Promise.all(Array.from({ length: 10 }, (_, at) => refund({ amount: 600 + at }, flooder)));
  }
  const link = await linkFor();
  const { approvals, hasMoreApprovals } = JSON.parse(
    (await lead.visitor.open(`${stack.issuer}/v1/account/approvals`)).html,
  );
  expect([approvals.length, hasMoreApprovals, approvals[5].id]).toEqual([50, true, link.split("/").at(-1)]);
});

it("asks a client of 2025-11-25 to open the link, if its handshake said that it can", async () => {
  stack.upstream.replyWith(JSON_TYPE, answer({}));
  await stack.send({ token: ann.token, body: rpc("initialize", { capabilities: { elicitation: { url: {} } } }) });
  const { error } = (await refund()).json;
  expect(error).toMatchObject({
    code: -32042,
    data: {
      elicitations: [
        { mode: "url", url: error.data.url, elicitationId: expect.any(String), message: expect.any(String) },
      ],
    },
  });
});

describe("with the official SDK, in front of a real server", () => {
  async function connect(url: string, options = {}) {
    const [ending, port] = [untilTestEnds(), await reservePort()];
    const server = new Process(process.execPath, [join(import.meta.dirname, "refunds.ts"), `${port}`]);
    ending.defer(() => server.stop());
    await server.line("stdout", /listening/);
    await changePolicy({ upstream: { port } });
    await expect
      .poll(async () => (await send(url, { token: ann.token, body: rpc("ping") })).text)
      .not.toContain("reached");
    const client = new Client({ name: "desk", version: "1" }, options);
    await client.connect(
      new StreamableHTTPClientTransport(new URL(url), { authProvider: { token: async () => ann.token } }),
    );
    ending.defer(() => client.close());
    return { client, server };
  }

  it("a client of 2026-07-28 is asked to open the link, and its retry goes through", async () => {
    const { client } = await connect(stack.url, {
      versionNegotiation: { mode: "auto" },
      capabilities: { elicitation: { url: {} } },
    });
    client.setRequestHandler("elicitation/create", async () => ({ action: "decline" }));
    await expect(client.callTool({ name: "refund", arguments: LARGE })).rejects.toMatchObject({
      data: { reason: "approval_required" },
    });
    client.setRequestHandler("elicitation/create", ({ params }) =>
      press("Approve", params.url).then(() => ({ action: "accept" })),
    );
    expect((await client.callTool({ name: "refund", arguments: LARGE })).content[0].text).toBe("Refunded 900");
  });

  it.skipIf(!HAS_CHROMIUM)("a lead approves a held refund in Chromium, and the call returns", async () => {
    const { client, server } = await connect(holdingSidecar.url);
    const page = await (await launchChromium(untilTestEnds(), example.company.internet.port)).newPage();
    const args = { id: "T-7", amount: 900, note: "<img src=x onerror=alert(1)> pay \u202Eevil" };
    const call = client.callTool({ name: "refund", arguments: args });
    await expect.poll(() => waitingFor(lead)).toHaveLength(1);
    await page.goto(`${stack.issuer}/approvals/${(await waitingFor(lead))[0].id}`);
    await page.getByRole("button", { name: "Continue with acme" }).click();
    await page.getByLabel("Login").fill(lead.login);
    await page.getByRole("button", { name: "Log in" }).click();
    await page.getByRole("heading", { name: "Refund 900 on ticket T-7" }).waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);

    await page.getByRole("link", { name: "All that waits for you" }).click();
    await page.getByRole("heading", { name: "Waiting for your approval" }).waitFor();
    const text = await page.locator("main").innerText();
    for (const shown of [
      `${ann.login}@example.com`,
      "Desk",
      "refund",
      "High risk",
      "large-refunds",
      '"<img src=x onerror=alert(1)> pay \\u202eevil"',
    ])
      expect(text).toContain(shown);
    expect([await accessibilityFaults(page), await page.locator("main img").count(), server.stdout]).toEqual([
      [],
      0,
      ["listening"],
    ]);
    await page.getByRole("button", { name: "Approve" }).click();
    expect((await call).content[0].text).toBe("Refunded 900");
  });
});
