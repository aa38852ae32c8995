import { randomUUID } from "node:crypto";
import { expect, it } from "vitest";
import { scopewardAudit, untilAuditLogSettles } from "../harness/audit-log.ts";
import { getJson, JSON_TYPE } from "../harness/calls.ts";
import { query, untilTestEnds } from "../harness/scratch.ts";
import { ADMIN_KEY } from "../harness/stack.ts";
import { startCentral } from "./harness/central.ts";
import { median, timed } from "./harness/figures.ts";

const EVENTS = Number(process.env.BENCH_EVENTS ?? 10_000_000);
const [SIDECARS, BATCH, PARTS, ROUNDS] = [8, 500, 10, 7];
const [LEAST_RATE, MOST_MS] = [20_000, 200];

const NO_TIME = 1234567890123;

/** Low numbers are far more common, as some people and tools are. */
const skewed = (count: number) => Math.floor(count * Math.random() ** 3);

function someEvents(): Buffer {
  const events = Array.from({ length: BATCH }, () => {
    const [person, isRefused] = [skewed(5000), Math.random() < 0.03];
    return {
      time: NO_TIME,
      type: "call",
      subject: `user:acme:${person}`,
      username: `person${person}@example.com`,
      client: `client-${skewed(200)}`,
      method: "tools/call",
      tool: `tool_${skewed(500)}`,
      decision: isRefused ? "deny" : "allow",
      ...(isRefused
        ? { reason: "not_granted", details: { message: "No scope that is granted to this caller covers it." } }
        : { policy: "staff" }),
      policyVersion: "5fa54ac5792eec17",
      requestId: randomUUID(),
      tokenId: randomUUID(),
      activity: `Close ticket ${person}`,
    };
  });
  return Buffer.from(JSON.stringify(events));
}

/** Made beforehand, since the sidecars would not share the auth server's two cores. */
const STOCK = Array.from({ length: 1000 }, () => {
  const [text, times] = [someEvents(), []];
  for (let at = text.indexOf(`${NO_TIME}`); at >= 0; at = text.indexOf(`${NO_TIME}`, at + 1)) times.push(at);
  return { text, times };
});

function batchOf(stream: string, batch: number): Buffer {
  const [{ text, times }, now] = [STOCK[Math.floor(Math.random() * STOCK.length)], `${Date.now()}`];
  for (const at of times) text.write(now, at, "latin1");
  return Buffer.concat([Buffer.from(`{"stream":"${stream}","batch":${batch},"events":`), text, Buffer.from("}")]);
}

const FILTERS = [
  "",
  "server=shop/s0",
  "server=shop/s99",
  "subject=user:acme:0",
  "subject=person4999@example.com",
  "client=client-199",
  "tool=tool_499",
  "tool=never_called",
  "decision=deny",
  "decision=deny&tool=tool_499",
  "server=shop/s0&tool=tool_0&decision=deny",
  "server=shop/s99&tool=tool_0",
  "server=shop/s99&client=client-0",
  "subject=user:acme:0&tool=tool_499&client=client-199",
  "tool=tool_0&client=client-199&server=shop/s99",
  "tool=tool_0&client=nobody",
  "subject=user:acme:0&tool=tool_0&client=client-0&server=shop/s0&decision=deny",
  "type=sign_in",
];

const whole = (value: number) => Math.round(value).toLocaleString("en");

/** All lands in one day's partition, which is the hard case. */
it(
  "ingest and search of the audit trail",
  async () => {
    const { stack, feedPool } = await startCentral(untilTestEnds(), { isEmpty: true });
    const { databaseUrl: url, issuer } = stack;

    const began = Date.now();
    let sent = 0;
    const sidecar = async (upTo: number) => {
      for (let batch = 1, stream = randomUUID(); sent < upTo; batch++) {
        sent += BATCH;
        const { statusCode, body } = await feedPool.request({
          path: `/v1/feed/shop/s${skewed(100)}/audit`,
          method: "POST",
          headers: { ...JSON_TYPE, authorization: "Bearer shop" },
          body: batchOf(stream, batch),
        });
        expect([statusCode, await body.text()]).toEqual([204, ""]);
      }
    };
    const rates = [];
    for (let part = 1; part <= PARTS; part++) {
      const ms = await timed(() =>
        Promise.all(Array.from({ length: SIDECARS }, () => sidecar((EVENTS * part) / PARTS))),
      );
      rates.push(EVENTS / PARTS / (ms / 1000));
      console.log(`Ingest up to ${whole(sent)} | ${whole(rates.at(-1))} events a second`);
    }
    const midway = new Date((began + Date.now()) / 2).toISOString();
    console.log(
      `Counted for charts and anomalies ${whole(await timed(() => untilAuditLogSettles(url)))} ms after the last`,
    );

    const headers = { authorization: `Bearer ${ADMIN_KEY}` };
    const worst = [];
    for (const filter of [...FILTERS, `since=${midway}&tool=tool_0&order=oldest`, `until=${midway}&client=client-0`]) {
      const [times, found] = [[], { length: 0 }];
      for (let round = 0; round < ROUNDS; round++)
        times.push(
          await timed(
            async () =>
              (found.length = (await getJson(`${issuer}/v1/admin/audit?${filter}`, headers)).json.events.length),
          ),
        );
      console.log(
        `?${filter} | ${found.length} events | first ${whole(times[0])} ms, median ${whole(median(times))} ms, worst ${whole(Math.max(...times))} ms`,
      );
      worst.push(Math.max(...times));
    }
    const plain =
      "select * from audit_events where tool = 'tool_0' and client = 'nobody' order by recorded_at desc limit 100";
    console.log(`Peer: tool=tool_0&client=nobody as plain SQL | ${whole(await timed(() => query(url, plain)))} ms`);
    const copy = `create table peer (like audit_events including indexes); insert into peer select * from audit_events limit ${EVENTS / PARTS}`;
    console.log(
      `Peer: Postgres copying a tenth to an empty table with the same indexes | ${whole(EVENTS / PARTS / ((await timed(() => query(url, copy))) / 1000))} rows a second`,
    );

    const [{ count, bytes }] = await query(
      url,
      `select count(*)::int, (select sum(pg_total_relation_size(relid)) from pg_partition_tree('audit_events')) as bytes from audit_events`,
    );
    const verifyMs = await timed(async () => expect(await scopewardAudit(issuer, "verify")).toMatchObject({ code: 0 }));
    console.log(
      `${whole(bytes / count)} bytes an event | verified at ${whole(count / (verifyMs / 1000))} events a second`,
    );
    expect(count).toBe(EVENTS);
    expect.soft(Math.min(...rates)).toBeGreaterThan(LEAST_RATE);
    expect.soft(Math.max(...worst)).toBeLessThan(MOST_MS);
  },
  90 * 60_000,
);
