import { mcpToolServerKind, scopePolicyKind } from "@scopeward/crds";
import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compilePolicy } from "./compile.ts";
import { decide, isVisible } from "./decide.ts";
import { Policy } from "./policy.ts";

const RUNS = { seed: 20261221, numRuns: 5000 };

const policyOf = (name, grants, namespace = "team", target = { targetRefs: [{ name: "s" }] }) => ({
  metadata: { namespace, name },
  spec: scopePolicyKind.spec.parse({ ...target, grants }),
});
const serverOf = (scopes) => ({
  metadata: { namespace: "team", name: "s", labels: { tier: "gold" } },
  spec: mcpToolServerKind.spec.parse({ upstream: { port: 3000 }, scopes }),
});
const accessOf = (scopes, policies, caller) => new Policy(compilePolicy(serverOf(scopes), policies)).accessOf(caller);

describe("properties", () => {
  const NAMES = ["a", "b", "c", "d"];
  const someScopes = fc.subarray(NAMES);
  const pattern = fc.constantFrom("x", "xy", "y", "x*", "*y", "*", "x*y");
  const scopes = fc
    .tuple(
      ...NAMES.map(() =>
        fc.record({
          implies: fc.subarray(NAMES, { maxLength: 2 }),
          tools: fc.array(pattern, { maxLength: 2 }),
          prompts: fc.array(pattern, { maxLength: 1 }),
        }),
      ),
    )
    .map((all) => all.map((scope, index) => ({ name: NAMES[index], ...scope })));
  const subject = fc.oneof(
    fc.record({ kind: fc.constantFrom("User", "Group", "OAuthClient"), name: fc.constantFrom("p", "q") }),
    fc.constant({ kind: "User", name: "*" }),
  );
  const grant = fc.record({
    scopes: fc.subarray([...NAMES, "undeclared"], { minLength: 1, maxLength: 2 }),
    subjects: fc.array(subject, { minLength: 1, maxLength: 3 }),
    via: fc.constantFrom(undefined, undefined, [{ name: "p" }], [{ clientId: "q.team" }]),
  });
  const grants = fc.array(grant, { minLength: 1, maxLength: 5 });
  const caller = fc
    .record({
      client: fc.constantFrom("p", "q"),
      scopes: someScopes,
      ceiling: fc.option(someScopes, { nil: undefined, freq: 2 }),
      person: fc.option(fc.record({ username: fc.constantFrom("p", "q"), groups: fc.subarray(["p", "q"]) }), {
        nil: undefined,
        freq: 2,
      }),
    })
    .map(({ client, ...rest }) => ({
      subject: "someone",
      clientId: `${client}.team`,
      clientRef: `team/${client}`,
      ...rest,
    }));
  const target = fc.record({
    kind: fc.constantFrom("tool", "tool", "prompt"),
    name: fc.constantFrom("x", "y", "xy", "xzy", "z"),
  });
  const scenario = fc.record({ scopes, grants, caller, target });

  const decisionIn = ({ scopes, grants, caller, target }) =>
    decide(accessOf(scopes, [policyOf("one", grants)], caller), target);
  const allows = (given) => decisionIn(given).outcome === "allow";

  /** The rules once more, in the plainest way, on the resources and not their compiled form. */
  function modelAllows({ scopes, grants, caller, target }) {
    const close = (names) => {
      const more = [
        ...new Set([...names, ...scopes.filter(({ name }) => names.includes(name)).flatMap(({ implies }) => implies)]),
      ];
      return more.length === new Set(names).size ? more : close(more);
    };
    const isSubject = ({ kind, name }) => {
      if (!caller.person) return kind === "OAuthClient" && `team/${name}` === caller.clientRef;
      return kind === "User"
        ? ["*", caller.person.username].includes(name)
        : kind === "Group" && caller.person.groups.includes(name);
    };
    const isVia = ({ via }) =>
      !caller.person ||
      !via ||
      via.some(({ name, clientId }) => `team/${name}` === caller.clientRef || clientId === caller.clientId);
    const granted = close(
      grants.filter((one) => one.subjects.some(isSubject) && isVia(one)).flatMap((one) => one.scopes),
    );
    return scopes.some(
      (scope) =>
        [granted, close(caller.scopes), close(caller.ceiling ?? NAMES)].every((set) => set.includes(scope.name)) &&
        scope[`${target.kind}s`].some((glob) => new RegExp(`^${glob.replaceAll("*", ".*")}$`).test(target.name)),
    );
  }

  it("generates every outcome often enough to test the properties", async () => {
    const counts = Object.groupBy(await fc.sample(scenario, RUNS), (given) => decisionIn(given).outcome);
    for (const outcome of ["allow", "deny", "no_access", "insufficient_scope"])
      expect(counts[outcome]?.length, outcome).toBeGreaterThan(40);
  });

  it("allows exactly what a simple reference model allows", async () => {
    await fc.assert(
      fc.property(scenario, (given) => allows(given) === modelAllows(given)),
      RUNS,
    );
  });

  it("never allows more when a grant is removed", async () => {
    const without = (given, index) => ({ ...given, grants: given.grants.toSpliced(index % given.grants.length, 1) });
    await fc.assert(
      fc.property(scenario, fc.nat(), (given, index) => allows(given) || !allows(without(given, index))),
      RUNS,
    );
  });

  it("never allows more to a token with fewer scopes, or a client with a ceiling", async () => {
    const narrowed = (given, kept) => [
      { ...given, caller: { ...given.caller, scopes: given.caller.scopes.filter((scope) => kept.includes(scope)) } },
      { ...given, caller: { ...given.caller, ceiling: given.caller.ceiling ?? kept } },
    ];
    await fc.assert(
      fc.property(scenario, someScopes, (given, kept) => allows(given) || !narrowed(given, kept).some(allows)),
      RUNS,
    );
  });

  it("asks for a scope only when that scope would do, and denies only when none would", async () => {
    const holding = (given, more) => ({
      ...given,
      caller: { ...given.caller, scopes: [...given.caller.scopes, ...more] },
    });
    await fc.assert(
      fc.property(scenario, (given) => {
        const decision = decisionIn(given);
        if (decision.outcome === "insufficient_scope") expect(allows(holding(given, [decision.needed]))).toBe(true);
        if (decision.outcome === "deny") expect(allows(holding(given, NAMES))).toBe(false);
      }),
      RUNS,
    );
  });

  it("lists just what is allowed or could be", async () => {
    await fc.assert(
      fc.property(scenario, (given) => {
        const access = accessOf(given.scopes, [policyOf("one", given.grants)], given.caller);
        return isVisible(access, given.target) === ["allow", "insufficient_scope"].includes(decisionIn(given).outcome);
      }),
      RUNS,
    );
  });

  it("compiles to the same policy in any order, and takes nothing from another namespace", async () => {
    await fc.assert(
      fc.property(scopes, grants, grants, grants, (declared, one, two, foreign) => {
        const compile = (...policies) => compilePolicy(serverOf(declared), policies);
        expect(compile(policyOf("b", two), policyOf("c", foreign, "other"), policyOf("a", one))).toEqual(
          compile(policyOf("a", one), policyOf("b", two)),
        );
      }),
      { ...RUNS, numRuns: 300 },
    );
  });
});

describe("examples", () => {
  const bot = { subject: "client:team/bot", clientId: "bot.team", clientRef: "team/bot", scopes: ["read"] };
  const toBot = (...scopes) => [{ scopes, subjects: [{ kind: "OAuthClient", name: "bot" }] }];

  it("asks for the narrowest scope that covers the tool", () => {
    const scopes = [
      { name: "admin", implies: ["write"], tools: ["*"] },
      { name: "write", implies: ["read"], tools: ["put*"] },
      { name: "read" },
    ];
    const access = accessOf(scopes, [policyOf("p", toBot("admin"))], bot);
    expect(decide(access, { kind: "tool", name: "put" })).toEqual({ outcome: "insufficient_scope", needed: "write" });
  });

  it("does not confuse clients of the same name in different namespaces", () => {
    const access = accessOf([{ name: "read" }], [policyOf("p", toBot("read"))], { ...bot, clientRef: "other/bot" });
    expect(decide(access)).toEqual({ outcome: "no_access" });
  });

  it.each([
    [{}, "allow"],
    [{ matchLabels: { tier: "gold" } }, "allow"],
    [{ matchLabels: { tier: "gold", zone: "a" } }, "no_access"],
    [{ matchExpressions: [{ key: "tier", operator: "In", values: ["gold", "tin"] }] }, "allow"],
    [{ matchExpressions: [{ key: "tier", operator: "NotIn", values: ["gold"] }] }, "no_access"],
    [{ matchExpressions: [{ key: "zone", operator: "NotIn", values: ["a"] }] }, "allow"],
    [{ matchExpressions: [{ key: "constructor", operator: "Exists" }] }, "no_access"],
    [{ matchExpressions: [{ key: "tier", operator: "DoesNotExist" }] }, "no_access"],
  ])("with the selector %j: %s", (targetSelector, outcome) => {
    expect(
      decide(accessOf([{ name: "read" }], [policyOf("p", toBot("read"), "team", { targetSelector })], bot)).outcome,
    ).toBe(outcome);
  });

  it.each([
    ["docs://public/a.md", "allow"],
    ["docs://public/a..b/c.md?rev=2.md", "allow"],
    ["docs://public/100%25.md", "allow"],
    ["docs://public/key.pem#.md", "not_granted"],
    ["docs://public/key.pem?.md", "not_granted"],
    ["docs://public/../secret.md", "ambiguous_uri"],
    ["docs://public/%2e%2E/secret.md", "ambiguous_uri"],
    ["docs://public/%252e%252e%252fsecret.md", "ambiguous_uri"],
    ["docs://public/..\\secret.md", "ambiguous_uri"],
    ["docs://public/..;/secret.md", "ambiguous_uri"],
    ["docs://public/.%09./secret.md", "ambiguous_uri"],
    ["docs://public/key.pem%00.md", "ambiguous_uri"],
  ])("decides the resource %s: %s", (name, expected) => {
    const access = accessOf([{ name: "read", resources: ["docs://public/*.md"] }], [policyOf("p", toBot("read"))], bot);
    const decision = decide(access, { kind: "resource", name });
    expect(decision.reason ?? decision.outcome).toBe(expected);
  });
});
