import { createHash } from "node:crypto";
import { expect, it } from "vitest";
import { rpc } from "../harness/calls.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";
import { mainThreadCpuMsOf } from "../harness/usage.ts";

const ROUNDS = 15;
const LIMIT_MS = 50;

const noise = (length: number) =>
  createHash("shake256", { outputLength: length })
    .digest()
    .map((byte) => 97 + (byte % 2))
    .toString();

const HOSTILE = [
  [
    "Three nested loops over 100 items",
    "args.a.exists(x, args.a.exists(y, args.a.exists(z, x + y + z < 0)))",
    Array(100).fill(1),
  ],
  ["Two nested loops over 100,000", "args.a.exists(x, args.a.exists(y, x + y < 0))", Array(100_000).fill(1)],
  ["A loop in which every step fails", "args.a.exists(x, x > 0)", Array(3000).fill("a")],
  ["A pattern with many states, over 1 MB", 'args.a.matches("(a|b)*a(a|b){20}[cd]")', noise(1e6)],
  ["A pattern that would backtrack, over 4 MB", 'args.a.matches("^(a+)+$")', `${"a".repeat(4e6)}!`],
  ["A text replaced into itself", 'args.a.replace("a", args.a) == ""', "a".repeat(100_000)],
] as const;

/** The peer is the same body under a rule that reads none of it, which is the time that reading a request takes. */
it("time for which a hostile rule holds the sidecar", async () => {
  const stack = await Stack.withSidecar(untilTestEnds());
  const rules = HOSTILE.map(([, when], at) => ({ name: `rule-${at}`, tools: [`search_${at}`], when, action: "Deny" }));
  await stack.enforce({ rules: [...rules, { name: "plain", tools: ["get_ticket"], action: "Deny" }] });
  const token = await stack.token("reader");
  // A process's first request also loads code, and checks the token's signature.
  await stack.send({ token, body: rpc("tools/call", { name: "get_ticket" }) });
  for (const [at, [title, , a]] of HOSTILE.entries()) {
    const times = { rule_too_costly: [], denied_by_rule: [] };
    for (let round = 0; round < ROUNDS; round++) {
      for (const [reason, name] of [
        ["rule_too_costly", `search_${at}`],
        ["denied_by_rule", "get_ticket"],
      ]) {
        const body = Buffer.from(JSON.stringify(rpc("tools/call", { name, arguments: { a } })));
        const start = mainThreadCpuMsOf(stack.sidecar);
        expect((await stack.send({ token, body })).outcome).toBe(`200 ${reason}`);
        times[reason].push(mainThreadCpuMsOf(stack.sidecar) - start);
      }
    }
    const [hostile, plain] = Object.values(times).map((all) => all.sort((x, y) => x - y));
    const [median, worst, base] = [hostile[ROUNDS >> 1], hostile.at(-1), plain[ROUNDS >> 1]];
    console.log(
      `${title} | median ${median.toFixed(1)} ms, worst ${worst.toFixed(1)} ms | with no condition ${base.toFixed(1)} ms`,
    );
    expect.soft(worst - base).toBeLessThan(LIMIT_MS);
  }
  expect(stack.upstream.seen).toEqual([]);
});
