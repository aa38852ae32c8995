import { mcpToolServerKind, oauthClientKind, scopePolicyKind } from "@scopeward/crds";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import { explainCall } from "../../cli/src/commands/explain/explanation.ts";
import { serverContextOf } from "../../cli/src/commands/explain/server-context.ts";
import { rpc } from "../harness/calls.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const RUNS = { seed: Number(process.env.FUZZ_SEED ?? 7), numRuns: 40, endOnFailure: true };
const NAMES = ["a", "b", "c"];
const TOOLS = ["get_x", "get_y", "put_x"];

const sometimes = <T>(value: fc.Arbitrary<T>) => fc.oneof({ weight: 2, arbitrary: fc.constant(undefined) }, value);
const someScopes = fc.subarray(NAMES, { minLength: 1, maxLength: 2 });
const patterns = fc.subarray([...TOOLS, "get_*", "*_x", "*"], { minLength: 1, maxLength: 2 });
const risk = fc.constantFrom("Low", "High");
const few = <T>(item: fc.Arbitrary<T>, minLength: number, maxLength: number) =>
  fc.array(item, { minLength, maxLength, size: "max" });
const named = (names: string[], part: fc.Arbitrary<object>) =>
  fc.tuple(...names.map((name) => part.map((fields) => ({ name, ...fields }))));

const grant = fc.record({
  scopes: someScopes,
  subjects: fc.subarray(
    [
      { kind: "User", name: "*" },
      { kind: "User", name: "ann" },
      { kind: "Group", name: "staff" },
      { kind: "OAuthClient", name: "reader" },
      { kind: "OAuthClient", name: "writer" },
    ],
    { minLength: 2 },
  ),
  via: sometimes(fc.constantFrom([{ name: "reader" }], [{ clientId: "writer.support" }])),
  when: sometimes(fc.constantFrom('caller.username != "bob"', '"staff" in caller.groups', 'caller.actor == ""')),
});
const rule = fc
  .tuple(
    fc.record({
      tools: sometimes(patterns),
      risk: sometimes(risk.map((one) => [one])),
      when: fc.constantFrom(
        undefined,
        "args.n > 5",
        "args.n == 1",
        '"a" in caller.scopes',
        'caller.subject.endsWith("ann")',
      ),
    }),
    fc.oneof(
      fc.constant({ action: "Deny" }),
      { weight: 3, arbitrary: someScopes.map((scopes) => ({ action: "RequireScopes", scopes })) },
      fc.constant({ action: "Limit", limit: { calls: 1_000_000, per: "1s" } }),
      { weight: 2, arbitrary: fc.constant({ action: "RequireApproval" }) },
      fc.constant({ action: "RequireApproval", approvers: [{ kind: "Group", name: "leads" }] }),
    ),
  )
  .map(([selection, action]) => ({ ...selection, ...action }));
const policy = (mode: fc.Arbitrary<string>) =>
  fc.record({
    mode,
    grants: few(grant, 1, 3),
    rules: few(rule, 1, 3).map((rules) => rules.map((one, at) => ({ name: `r${at}`, ...one }))),
  });
const scenario = fc.record({
  scopes: named(
    NAMES,
    fc.record({
      implies: sometimes(someScopes),
      tools: patterns,
      prompts: sometimes(patterns),
      resources: fc.constantFrom(undefined, ["d://*"]),
    }),
  ),
  tools: named(TOOLS, fc.record({ risk: sometimes(risk) })),
  policies: fc.record({ tickets: policy(fc.constant("Enforce")), more: policy(fc.constantFrom("Enforce", "Audit")) }),
  ceiling: sometimes(someScopes),
});
const caller = fc.record({
  client: fc.constantFrom("reader", "writer"),
  scopes: someScopes,
  person: fc.option(
    fc.record({
      user: fc.constantFrom("ann", "bob"),
      groups: fc.subarray(["staff"]),
      actor: sometimes(fc.constant("client:support/reader")),
    }),
    { freq: 2 },
  ),
});
const call = fc.record({
  target: fc.constantFrom(
    ...[...TOOLS, ...TOOLS, "other"].map((name) => ({ kind: "tool", name })),
    { kind: "prompt", name: "get_x" },
    ...["d://x", "d://../x"].map((name) => ({ kind: "resource", name })),
  ),
  args: fc.constantFrom({}, { n: 1 }, { n: 2 }, { n: 5.5 }, { n: "9" }, { n: 2, N: 9 }),
});

function contextFor({ scopes, tools, policies, ceiling }) {
  const resource = (kind, name, spec) => ({ metadata: { namespace: "support", name }, spec: kind.spec.parse(spec) });
  const server = resource(mcpToolServerKind, "tickets", { upstream: { port: 3000 }, scopes, tools });
  const client = { grantTypes: ["client_credentials"], authentication: { generatedSecret: { name: "s" } } };
  return serverContextOf(server, {
    servers: [server],
    clients: [
      resource(oauthClientKind, "reader", client),
      resource(oauthClientKind, "writer", { ...client, scopes: ceiling }),
    ],
    policies: Object.entries<object>(policies).map(([name, spec]) =>
      resource(scopePolicyKind, name, { targetRefs: [{ name: "tickets" }], ...spec }),
    ),
  });
}

function claimsOf({ client, scopes, person }, ceiling: string[] | undefined, run: number) {
  return {
    sub: person ? `user:${run}:${person.user}` : `client:support/${client}`,
    client_id: `${client}.support`,
    client_ref: `support/${client}`,
    scope: scopes.join(" "),
    scope_ceiling: client === "writer" ? ceiling?.join(" ") : undefined,
    username: person?.user,
    groups: person?.groups,
    act: person?.actor && { sub: person.actor, client_id: `${client}.support` },
  };
}

function requestOf({ target: { kind, name }, args }) {
  if (kind === "resource") return rpc("resources/read", { uri: name });
  return kind === "tool" ? rpc("tools/call", { name, arguments: args }) : rpc("prompts/get", { name });
}

it("explain and a real sidecar always agree", async () => {
  const stack = await Stack.withSidecar(untilTestEnds(), { SCOPEWARD_APPROVAL_WAIT: "0s" });
  const drawn = new Set<string>();
  let run = 0;
  await fc.assert(
    fc.asyncProperty(scenario, few(fc.tuple(caller, few(call, 5, 5)), 6, 6), async (given, callers) => {
      // Minting starts from a real token, which the generated policy may not allow.
      await stack.putServer();
      const claims = callers.map(([one]) => claimsOf(one, given.ceiling, ++run));
      const tokens = await Promise.all(claims.map((one) => stack.mint(one)));
      await stack.enforce({ scopes: given.scopes, tools: given.tools, policies: given.policies });
      const context = contextFor(given);
      for (const [at, [{ client, scopes, person }, calls]] of callers.entries()) {
        const subject = claims[at].sub;
        const token = tokens[at];
        for (const one of calls) {
          const callerSpec = { client, scopes, ...(person && { ...person, subject }) };
          const { allowed, reason, rule, policy, rules, audit } = explainCall(context, {
            caller: callerSpec,
            ...one,
            now: new Date(),
          });
          const { json } = await stack.send({ token, body: requestOf(one) });
          const { data = {} } = json.error ?? {};
          // A client has one subject in every run, so its approvals pile up.
          if (data.reason === "too_many_approvals") data.reason = "approval_required";
          expect({ allowed, reason, rule, policy }, JSON.stringify([callerSpec, one])).toEqual({
            allowed: json.result?.reached === true,
            reason: data.reason,
            rule: data.rule,
            policy: data.policy,
          });
          drawn.add(`${reason ?? "allowed"}${rules.length > 0 ? " by a rule" : ""}`);
          if (audit.length > 0) drawn.add("audited");
        }
      }
    }),
    RUNS,
  );
  const byRule = [
    "allowed",
    "approval_required",
    "denied_by_rule",
    "insufficient_scope",
    "no_approver",
    "rule_needs_scope",
  ];
  const plain = ["allowed", "ambiguous_uri", "audited", "insufficient_scope", "no_effective_scope", "not_granted"];
  expect(drawn).toEqual(new Set([...plain, ...byRule.map((one) => `${one} by a rule`)]));
});
