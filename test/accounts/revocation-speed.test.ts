import { expect, it } from "vitest";
import { untilTestEnds } from "../harness/scratch.ts";
import { startConnected } from "./connector-setup.ts";

it("within a second of an unlink, no call carries the credential, through any sidecar or auth server", async () => {
  const { stack, company, employee } = await startConnected(untilTestEnds());
  const replica = await stack.startReplica({ ...company.variables, SCOPEWARD_FEED_POLL_INTERVAL: "1m" });
  const urls = [stack.url, (await stack.startPod({ SCOPEWARD_FEED_URL: `http://127.0.0.1:${replica.feedPort}` })).url];
  const ann = await employee();
  await ann.link();
  const outcomes = () => Promise.all(urls.map(async (url) => (await ann.call({}, url)).outcome));
  expect(await outcomes()).toEqual(["200", "200"]);

  await ann.visitor.open(`${stack.issuer}/v1/account/accounts/${(await ann.accounts())[0].id}`, { method: "DELETE" });
  await expect.poll(outcomes, { timeout: 1000, interval: 5 }).toEqual(["200 account_required", "200 account_required"]);
  stack.upstream.reset();
  expect([await outcomes(), stack.upstream.seen]).toEqual([["200 account_required", "200 account_required"], []]);
});
