import { expect, it } from "vitest";
import { messagesIn, rpc, toolCall } from "../harness/calls.ts";
import { untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

it("closes every kind of open stream within 1 s of its token's revocation", async () => {
  // Polling is too slow to help, so only the notification can deliver the revocation in time.
  const stack = await Stack.start(untilTestEnds(), { auth: { SCOPEWARD_FEED_POLL_INTERVAL: "1m" } });
  await stack.startSidecar();
  const token = await stack.token("reader");
  const elsewhere = await stack.startSession(token, "1", (await stack.startPod()).url);
  const streams = [];
  for (const request of [
    { body: toolCall("get_ticket") },
    { body: rpc("subscriptions/listen", { notifications: {} }) },
    {},
    { headers: elsewhere },
  ])
    streams.push(await stack.openStream({ token, ...request }));

  const start = performance.now();
  await stack.post("/revoke", "reader", { token });
  await expect
    .poll(() => streams.map(({ near, far }) => [near.state, far.destroyed]), { interval: 5 })
    .toEqual(streams.map(() => ["ended", true]));
  expect(performance.now() - start).toBeLessThan(1000);
  expect(streams.flatMap(({ near }) => messagesIn(near.text).map(({ error }) => error.data.reason))).toEqual([
    "token_revoked",
    "token_revoked",
  ]);
});
