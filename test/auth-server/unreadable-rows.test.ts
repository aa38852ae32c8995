import { beforeAll, describe, expect, it } from "vitest";
import { MasterKey } from "../../auth-server/src/platform/keys/master-key.ts";
import { outcomeOf } from "../harness/agents.ts";
import { rpc } from "../harness/calls.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import type { Visitor } from "../harness/visitor.ts";

const teardown = untilFileEnds();
let company: Company;
let lee: Visitor;
let token: string;

const WIKI = "https://wiki.example/mcp";
const open = (path: string, visitor = lee) => visitor.open(company.stack.issuer + path);
const jsonAt = async (path: string) => JSON.parse((await open(path)).html);
const call = (id: number) =>
  company.stack.send({ token, body: rpc("tools/call", { name: "close_ticket", arguments: { id } }) });
const askApproval = async (id: number): Promise<string> => (await call(id)).json.error.data.url.split("/").at(-1);

beforeAll(async () => {
  company = await Company.start(teardown, { auth: { SCOPEWARD_ADMIN_GROUPS: "support" } });
  const rules = [{ name: "ask", tools: ["close_ticket"], action: "RequireApproval" }];
  await company.stack.putServer({ ...TICKETS, rules });
  await company.stack.startSidecar({ SCOPEWARD_APPROVAL_WAIT: "0s" });
  lee = await company.signedIn("lee");
  ({ access_token: token } = await company.connect(await company.register(), lee));
});

describe("an approval that is sealed under a missing master key", () => {
  const PROBLEM = /master key .* SCOPEWARD_OTHER_MASTER_KEY/;
  let lost: string;
  let readable: string;

  beforeAll(async () => {
    lost = await askApproval(1);
    readable = await askApproval(2);
    const sealed = new MasterKey("a master key that is gone").seal("{}", `approval ${lost}`);
    await company.sql("update approvals set sealed_request = $1 where id = $2", [sealed, lost]);
  });

  it.each(["/account", "/admin/approvals"])("is reported on %s, next to the readable approvals", async (path) => {
    const { status, text } = await open(path);
    expect([status, text]).toEqual([200, expect.stringMatching(PROBLEM)]);
    expect(text).toContain("close_ticket");
  });

  it.each(["/v1/account", "/v1/account/approvals"])("is listed separately in %s", async (path) => {
    expect(await jsonAt(path)).toMatchObject({
      approvals: [{ id: readable, canDecide: true }],
      unreadableApprovals: [{ id: lost, server: "support/tickets", problem: expect.stringMatching(PROBLEM) }],
    });
  });

  it("cannot be approved, and is hidden from anyone whom it does not name", async () => {
    expect(await open(`/approvals/${lost}`)).toMatchObject({ status: 409, text: expect.stringMatching(PROBLEM) });
    await open(`/approvals/${readable}`);
    const { body } = lee.formOf("Approve");
    const answered = await lee.open(`${company.stack.issuer}/approvals/${lost}`, { method: "POST", body });
    expect(answered).toMatchObject({ status: 409, text: expect.stringMatching(PROBLEM) });
    expect(await company.sql("select state from approvals where id = $1", [lost])).toEqual([{ state: "pending" }]);
    expect((await open(`/approvals/${lost}`, await company.signedIn("noor"))).status).toBe(404);
    expect(company.stack.upstream.seen).toEqual([]);
  });
});

describe("a server whose policy this release cannot read", () => {
  const PROBLEM = /cannot read the policy of the MCPToolServer support\/wiki/;
  const refusal = expect.stringMatching(/^503 temporarily_unavailable: .*cannot read the policy/);

  beforeAll(async () => {
    await company.stack.putServer({ ...TICKETS, name: "wiki", displayName: "Wiki", url: WIKI });
    await company.connect(await company.register(), lee, { resource: WIKI });
    await company.sql(
      `update servers set document = jsonb_set(document::jsonb, '{policy,fromANewerRelease}', 'true') where ref = 'support/wiki'`,
    );
  });

  it("is reported on /account, where the other servers are listed and its apps can still be revoked", async () => {
    const { status, text } = await open("/account");
    expect([status, text]).toEqual([200, expect.stringMatching(PROBLEM)]);
    expect(text).toContain("Test app uses Wiki");
    expect((await jsonAt("/v1/account/servers")).servers).toMatchObject([
      { name: "Support tickets", scopes: [{}, {}] },
      { name: "Wiki", scopes: [], problem: expect.stringMatching(PROBLEM) },
    ]);
  });

  it("gets no token, and does not fail requests for another server in the same batched query", async () => {
    const resources = Array.from({ length: 10 }, (_, index) => (index % 2 ? WIKI : company.stack.url));
    const answers = await Promise.all(resources.map((resource) => company.stack.requestToken("reader", { resource })));
    expect(answers.map(outcomeOf)).toEqual(resources.map((resource) => (resource === WIKI ? refusal : "200")));
    expect(outcomeOf(await company.stack.requestToken("reader", { resource: new URL(WIKI).origin }))).toEqual(refusal);
  });

  it("is not skipped when a client names no server", async () => {
    const { url } = await (await company.register()).begin({ resource: undefined, scope: "tickets:read" });
    expect(await lee.open(url)).toMatchObject({ status: 503, text: expect.stringMatching(PROBLEM) });
  });
});
