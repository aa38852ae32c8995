import { beforeAll, describe, expect, it } from "vitest";
import { DAY, HOUR, MINUTE, openAuditLog, untilAuditLogSettles } from "../harness/audit-log.ts";
import { toolCall } from "../harness/calls.ts";
import { Company } from "../harness/company.ts";
import { untilFileEnds } from "../harness/scratch.ts";
import { calls, ordinaryTraffic } from "./traffic.ts";

const teardown = untilFileEnds();
/** Two weeks, so that every day of the second week has a history to compare with. */
const DAYS = 14;
const AFTER = Math.floor(Date.now() / DAY) * DAY - 2 * DAY;
let company: Company;
let append: ReturnType<typeof openAuditLog>["append"];
let known = 0;

/** Appends the batches, and returns the anomalies raised since the previous call. */
async function raisedBy(...batches: object[][]) {
  for (const events of batches) {
    if (events.length > 0) await append(events);
    await untilAuditLogSettles(company.stack.databaseUrl);
  }
  const all = (await company.admin("/anomalies")).json.anomalies.reverse();
  const fresh = all.slice(known);
  known = all.length;
  return fresh;
}

beforeAll(async () => {
  company = await Company.start(teardown, { auth: { SCOPEWARD_REFRESH_GRACE: "1ms" } });
  await Promise.all([company.startReplica(), company.startReplica()]);
  ({ append } = openAuditLog(teardown, company.stack.databaseUrl));
});

describe("with three replicas", { sequential: true }, () => {
  it("finds none in two weeks of ordinary traffic, and counts each call once", async () => {
    const traffic = ordinaryTraffic(AFTER - DAYS * DAY, DAYS);
    for (let from = 0; from < traffic.length; from += 2000) await append(traffic.slice(from, from + 2000));
    expect(await raisedBy([])).toEqual([]);
    expect(traffic.length).toBeGreaterThan(20_000);
    expect(await company.sql("select sum(calls)::int as calls from traffic")).toEqual([{ calls: traffic.length }]);
  });

  it("reports a rate spike once, and not for a caller whose history has the same rate", async () => {
    const spike = (at: number) => calls("bot", AFTER + 2 * HOUR + at * MINUTE, 4 * MINUTE, 400);
    expect(
      await raisedBy([...spike(0), ...calls("nightly", AFTER + 2 * HOUR, 4 * MINUTE, 400)], spike(5)),
    ).toMatchObject([
      {
        kind: "rate_spike",
        username: "bot",
        clientId: "app",
        server: company.stack.url,
        evidence: { calls: 400, usualPeak: 4, days: DAYS },
      },
    ]);
  });

  it("reports calls at an unusual hour once, and not for a caller who usually works at that hour", async () => {
    const night = (name: string, hour: number) => calls(name, AFTER + hour * HOUR, 30 * MINUTE, 15);
    expect(await raisedBy([...night("person0", 1), ...night("person2", 1)], night("person0", 2))).toMatchObject([
      {
        kind: "unusual_hours",
        subject: "user:acme:person0",
        evidence: { hour: 1, usualHours: expect.arrayContaining([10, 11, 12]) },
      },
    ]);
  });

  it("finds a run of refusals once, and another after a pause", async () => {
    const run = (minute: number) => calls("person3", AFTER + 10 * HOUR + minute * MINUTE, MINUTE, 25, "not_granted");
    const found = {
      kind: "failure_run",
      username: "person3",
      evidence: { failures: 25, attempts: 25, reason: "not_granted" },
    };
    expect(await raisedBy(run(0), [...run(10), ...run(150)])).toMatchObject([found, found]);
  });

  it("reports real attempts to guess a secret, and real calls with forged tokens", async () => {
    const { stack } = company;
    await stack.startSidecar();
    for (let guess = 0; guess < 25; guess++) {
      await stack.requestToken("reader", { client_secret: `guess-${guess}` });
      await stack.send({ token: `forged-${guess}`, body: toolCall("purge") });
    }
    await expect.poll(() => stack.events({ reason: "malformed_token", since: "1h" })).toHaveLength(25);
    expect((await raisedBy([])).sort((a, b) => a.evidence.reason.localeCompare(b.evidence.reason))).toMatchObject([
      { kind: "failure_run", subject: "client:support/reader", evidence: { reason: "invalid_client" } },
      { kind: "failure_run", subject: null, server: stack.url, evidence: { reason: "malformed_token" } },
    ]);
  });

  it("finds a replayed code and a replayed refresh token, each once", async () => {
    const app = await company.register();
    const visitor = await company.signedIn("lee");
    const flow = await company.consent(app, visitor);
    await flow.finish(flow.callback);
    await Promise.all([1, 2, 3].map(() => app.post(flow.formOf(flow.callback))));
    const { refresh_token } = await company.connect(app, visitor);
    await app.refresh(refresh_token);
    await expect.poll(async () => (await app.tryRefresh(refresh_token)).outcome).toMatch(/^400 invalid_grant/);
    await app.tryRefresh(refresh_token);
    const evidence = { grant: expect.any(String), address: "127.0.0.1" };
    expect(await raisedBy([])).toMatchObject([
      { kind: "code_replayed", username: "lee", evidence },
      { kind: "refresh_token_replayed", username: "lee", evidence },
    ]);
  });

  it("records each anomaly in the audit log", async () => {
    const { anomalies } = (await company.admin("/anomalies")).json;
    const events = await company.stack.events({ type: "anomaly.raised" });
    expect(events.map(({ reason, details }) => `${details.anomaly} ${reason}`).sort()).toEqual(
      anomalies.map(({ id, kind }) => `${id} ${kind}`).sort(),
    );
    expect(events).toHaveLength(8);
  });
});
