import { expect, it } from "vitest";
import { Company } from "../harness/company.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { Visitor } from "../harness/visitor.ts";

it("refuses an app's next call within 1 s of its revocation on /account, at another replica", async () => {
  // Polling is too slow to help, so only the notification can deliver the revocation.
  const company = await Company.start(untilTestEnds(), { auth: { SCOPEWARD_FEED_POLL_INTERVAL: "1m" } });
  const { stack } = company;
  await stack.startSidecar();
  const replica = await company.startReplica();
  const { access_token } = await company.connect(await company.register(), await company.signedIn("lee"));
  const visitor = new Visitor(replica);
  await visitor.open(`${replica}/account`);
  await company.signIn(visitor, "lee");
  expect(await stack.call(access_token)).toBe("200");

  const start = performance.now();
  await visitor.press("Revoke");
  await expect.poll(() => stack.call(access_token), { interval: 5 }).toBe("401 token_revoked");
  expect(performance.now() - start).toBeLessThan(1000);
  stack.upstream.reset();
  expect([await stack.call(access_token), stack.upstream.seen]).toEqual(["401 token_revoked", []]);
});
