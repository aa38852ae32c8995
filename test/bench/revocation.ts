import { once } from "node:events";
import pg from "pg";
import { expect, it } from "vitest";
import { untilTestEnds } from "../harness/scratch.ts";
import { startCentral } from "./harness/central.ts";
import { inTurns, percentile, report, timed } from "./harness/figures.ts";

const SAMPLES = 200;

async function spreadOf(sample: () => Promise<number>) {
  const times = [];
  while (times.length < SAMPLES) times.push(await sample());
  return { "p50 ms": percentile(times, 0.5), "p99 ms": percentile(times, 0.99) };
}

/** All the feeds are of the token's own server, so each is sent the revocation. The real sidecar's is served last. */
it.each([20, 200])("revocation to refusal, with %i feeds", async (feeds) => {
  const teardown = untilTestEnds();
  const { stack, feed, feedPool } = await startCentral(teardown);
  const heard = Array(feeds - 1).fill(0);
  for (const at of heard.keys()) {
    const { body } = await feedPool.request({
      method: "GET",
      path: "/v1/feed/support/tickets",
      headers: { authorization: `Bearer support/${at}` },
    });
    body.on("error", () => undefined);
    body.on("data", (chunk) => {
      heard[at] += `${chunk}`.split("event: revocations").length - 1;
    });
    teardown.defer(() => body.destroy());
  }
  await stack.startSidecar(feed);
  const [writer, listener] = [new pg.Client(stack.databaseUrl), new pg.Client(stack.databaseUrl)];
  for (const client of [writer, listener]) {
    await client.connect();
    teardown.defer(() => client.end());
  }
  await listener.query("create table peer (id serial); listen peer");

  let revoked = 0;
  const results = await inTurns({
    Scopeward: () =>
      spreadOf(async () => {
        const token = await stack.token("reader");
        expect(await stack.call(token)).toBe("200");
        const ms = await timed(async () => {
          expect((await stack.post("/revoke", "reader", { token })).status).toBe(200);
          await expect.poll(() => stack.call(token), { interval: 1 }).toBe("401 token_revoked");
        });
        revoked++;
        return ms;
      }),
    "An insert and a NOTIFY, heard by one listener": () =>
      spreadOf(() =>
        timed(() =>
          Promise.all([once(listener, "notification"), writer.query("insert into peer default values; notify peer")]),
        ),
      ),
  });
  await expect.poll(() => new Set(heard)).toEqual(new Set([revoked]));
  report(`From the request to /revoke until a call is refused, with ${feeds} feeds`, results);
});
