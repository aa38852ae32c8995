import { expect, it } from "vitest";
import { exchange, via } from "../harness/agents.ts";
import { Company, TICKETS } from "../harness/company.ts";
import { untilTestEnds } from "../harness/scratch.ts";

it("revokes a chain of three exchanges within 1 s of the revocation of its root", async () => {
  // Poll rarely, so that only the pushed revocation can pass the test.
  const company = await Company.start(untilTestEnds(), { auth: { SCOPEWARD_FEED_POLL_INTERVAL: "1m" } });
  const { stack } = company;
  const agents = ["first", "second", "third"];
  for (const name of agents) await stack.putClient(name, { grantTypes: ["token_exchange"] });
  await stack.putServer({ ...TICKETS, grants: [...TICKETS.grants, via(agents, "support", "tickets:read")] });
  await stack.startSidecar();
  const visitor = await company.signedIn("lee");
  const chain = [(await company.connect(await company.register(), visitor)).access_token];
  for (const name of agents) chain.push((await exchange(stack, name, chain.at(-1))).token);
  const outcomes = () => Promise.all(chain.map((token) => stack.call(token)));
  expect(await outcomes()).toEqual(Array(4).fill("200"));
  await visitor.open(`${stack.issuer}/account`);

  const start = performance.now();
  await visitor.press("Revoke");
  await expect.poll(outcomes, { interval: 5 }).toEqual(Array(4).fill("401 token_revoked"));
  expect(performance.now() - start).toBeLessThan(1000);
  stack.upstream.reset();
  await outcomes();
  expect(stack.upstream.seen).toEqual([]);
});
