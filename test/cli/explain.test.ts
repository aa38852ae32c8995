import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { type ExplainOptions, explain } from "../../cli/src/commands/explain/command.ts";
import { ApiServer } from "../harness/api-server.ts";
import { policy, server } from "../harness/manifests.ts";
import { ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { DAY, edited, fileWith, NIGHT, TICKETS, TICKETS_FILE } from "./tickets.ts";

afterEach(() => vi.restoreAllMocks());

async function ask(options: ExplainOptions) {
  const log = vi.spyOn(console, "log").mockImplementation(() => undefined);
  const code = await explain({ file: [TICKETS_FILE], ...options });
  return { code, text: String(log.mock.lastCall?.[0]) };
}

const refund = { tool: "refund", user: "ann", group: ["support"], now: DAY };

it.each([
  [
    { ...refund, args: '{"amount":5}' },
    0,
    /^Allow: tickets:write covers.*ScopePolicy tickets grants tickets:write to Group support/s,
  ],
  [
    { ...refund, args: '{"amount":900}' },
    1,
    /^RequireApproval \(approval_required\).*large-refunds.*Group support-leads/,
  ],
  [refund, 1, /a condition failed/],
  [{ ...refund, now: NIGHT }, 1, /^Deny \(denied_by_rule\).*office-hours.*Refunds are issued/s],
  [{ ...refund, scope: ["tickets:read"] }, 1, /^RequireScopes.*lacks tickets:write/],
  [{ tool: "refund", client: "reporter.support" }, 1, /^Deny \(not_granted\): the tool needs tickets:write/],
  [{ tool: "search_x", client: "reporter" }, 0, /search-budget .* allows 60 calls in 60s for each subject/],
  [{ ...refund, client: "triage-bot", actor: "client:support/triage-bot" }, 1, /no_effective_scope.*Not met/s],
  [{ resource: "tickets://../x", user: "bob" }, 1, /ambiguous_uri/],
  [{ tool: "refund" }, 0, /^Who can use.*to Group support\n.*office-hours.*large-refunds/s],
  [{ tool: "purge" }, 1, /^No one can use .* no scope covers it/],
])("answers %j", async (options, code, text) => {
  expect(await ask(options)).toEqual({ code, text: expect.stringMatching(text) });
});

it("reports Audit policies, pins, via and when", async () => {
  const trial = policy("support", "next", {
    targetRefs: [{ name: "tickets" }],
    mode: "Audit",
    grants: [{ scopes: ["tickets:write"], subjects: [{ kind: "User", name: "bob" }] }],
    rules: [{ name: "freeze", action: "Deny" }],
  });
  const writers = "- { kind: Group, name: support }";
  const terms = `${writers}\n      via: [{ clientId: desk }]\n      when: caller.username != "eve"`;
  const file = [
    fileWith(edited("risk: High", `risk: High\n      digest: sha256:${"a".repeat(64)}`, writers, terms), trial),
  ];
  vi.spyOn(console, "error").mockImplementation(() => undefined);
  expect(await ask({ ...refund, file, client: "desk", args: '{"amount":5}' })).toEqual({
    code: 0,
    text: expect.stringMatching(/if enforced, freeze of ScopePolicy next refuses.*only at run time/s),
  });
  expect((await ask({ file, tool: "refund", user: "bob" })).text).toContain(
    "if enforced, ScopePolicy next grants this",
  );
  expect((await ask({ file, tool: "refund" })).text).toContain('via client id desk, when caller.username != "eve"');
});

it.each([
  [{ user: "ann" }, /--tool, --resource or --prompt/],
  [{ ...refund, args: "[1]" }, /--args must be a JSON object/],
  [{ ...refund, args: '{"amount":900,"amount":1}' }, /"amount" is given twice/],
  [{ ...refund, now: "noon" }, /--now must be a time/],
  [{ tool: "refund", scope: ["x"] }, /need a caller/],
  [{ tool: "refund", client: "reporter", actor: "x" }, /go with --user/],
  [{ ...refund, server: "nope" }, /no MCPToolServer nope. There are: support\/tickets/],
])("refuses %j", async (options, message) => {
  await expect(ask(options)).rejects.toThrow(message);
});

it("fails if the server is ambiguous, or the files have an error", async () => {
  await expect(ask({ ...refund, file: [fileWith(TICKETS, server("x", "y"))] })).rejects.toThrow(/--server/);
  await expect(ask({ ...refund, file: [fileWith(edited("> 500", "> >"))] })).rejects.toThrow(/rules\[0\].when/);
});

it("gives the same result from a cluster as from files", async () => {
  const api = await ApiServer.start(untilTestEnds());
  await api.kubectl(["create", "-f", join(ROOT, "deploy/manifests/crds.yaml")]);
  await api.kubectl("wait --for=condition=Established crd --all");
  await api.kubectl("create namespace support");
  await api.kubectl(["create", "-f", TICKETS_FILE]);
  const question = ["explain", "--tool=refund", "--user=ann", "--group=support", `--now=${NIGHT}`, "--json"];
  const env = { KUBECONFIG: api.kubeconfig };
  const fromCluster = await run(SCOPEWARD, [...question, "-n", "support"], { env });
  expect(fromCluster).toEqual(await run(SCOPEWARD, [...question, "-f", TICKETS_FILE]));
  expect(fromCluster.code).toBe(1);
  expect(JSON.parse(fromCluster.stdout)).toMatchObject({
    allowed: false,
    reason: "denied_by_rule",
    rule: "office-hours",
  });
  expect(await run(SCOPEWARD, question, { env })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no MCPToolServer in the namespace default"),
  });
});
