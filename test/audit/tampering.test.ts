import { hash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { verifyAuditLog } from "@scopeward/auth-server/audit";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { digestOf, FINGERPRINT_LENGTH, GENESIS, hashOf } from "../../auth-server/src/audit/chain.ts";
import { CheckpointSigner, parseCheckpoint } from "../../auth-server/src/audit/checkpoint-signer.ts";
import { migrate } from "../../auth-server/src/platform/database/migrate.ts";
import { DAY, openAuditLog, scopewardAudit, untilAuditLogSettles } from "../harness/audit-log.ts";
import { scrape } from "../harness/calls.ts";
import { createDatabase, query, scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const TABLES = ["audit_events", "audit_checkpoints", "audit_chains"];
const batchOf = (batch: number) =>
  Array.from({ length: 10 }, (_, at) => ({ tool: `tool-${batch}-${at}`, decision: "deny" as const }));
const verify = (stack: Stack, options = {}) =>
  verifyAuditLog(
    {
      manifest: async () => (await stack.admin("/audit/manifest")).json,
      after: async (micros) => (await stack.admin(`/audit/evidence?after=${micros}`)).json,
    },
    options,
  );

describe("someone who can write to the database", () => {
  const teardown = untilFileEnds();
  let stack: Stack;
  /** A chain's letter, the position of the first of its middle batch's ten events, and the last position. */
  let chain = 0;
  let letter = "";
  let first = 0;
  let last = 0;
  const sql = (text: string, values?: unknown[]) => query(stack.databaseUrl, text, values);
  const at = (offset: number) => `chain = ${chain} and position = ${first + offset}`;
  const id = (offset: number) => `${letter}${first + offset}`;
  const firstFinding = async (options?: object) => {
    const { ok, findings } = await verify(stack, options);
    return ok ? "intact" : `${findings[0].fault} ${findings[0].event}`;
  };

  beforeAll(async () => {
    stack = await Stack.start(teardown);
    await untilAuditLogSettles(stack.databaseUrl);
    const { append } = openAuditLog(teardown, stack.databaseUrl);
    for (let batch = 0; batch < 24; batch++) await append(batchOf(batch));
    await untilAuditLogSettles(stack.databaseUrl);
    [{ chain, first }] = (await sql(
      "select chain, position::int as first from audit_events where tool = 'tool-8-0'",
    )) as never[];
    letter = "abcdefgh"[chain];
    last = first + 19;
    for (const table of TABLES) await sql(`create table kept_${table} as select * from ${table}`);
  });

  // A replica that starts after the tampering has seen no checkpoints, which is the hardest case to detect.
  beforeEach(async () => {
    await stack.auth.stop();
    await sql(
      TABLES.map((table) => `delete from ${table}; insert into ${table} select * from kept_${table};`).join(""),
    );
  });
  const tamper = async (change: string | (() => Promise<unknown>)) => {
    await (typeof change === "string" ? sql(change) : change());
    await stack.startAuth();
  };

  /** Recomputes the positions and hashes of a chain's rows. With a signer, it also signs matching checkpoints. */
  async function recompute(signer?: CheckpointSigner): Promise<void> {
    await stack.startAuth();
    const { json } = await stack.admin("/audit/evidence");
    await stack.auth.stop();
    const links = json.links.filter((link) => link.chain === chain);
    let previous = GENESIS;
    let position = 0;
    let script = "";
    for (const old of json.checkpoints
      .map(({ statement }) => parseCheckpoint(statement))
      .filter((one) => one.chain === chain)) {
      const start = { previous, from: position + 1 };
      let fingerprints = "";
      for (const link of links.filter(({ recordedAt }) => recordedAt > old.after && recordedAt <= old.at)) {
        previous = hashOf(previous, chain, ++position, link.recordedAt, digestOf(link));
        fingerprints += digestOf(link).slice(0, FINGERPRINT_LENGTH);
        script += `update audit_events set position = ${position}, hash = '\\x${previous}' where hash = '\\x${link.hash}';`;
      }
      if (!signer) continue;
      const { text } = signer.checkpoint({
        ...old,
        ...start,
        to: position,
        hash: previous,
        fingerprints: hash("sha256", fingerprints),
      });
      script += `update audit_checkpoints set statement = '${text}', fingerprints = '\\x${fingerprints}' where statement = '${old.text}';
        update audit_chains set head = '${text}' where head = '${old.text}';`;
    }
    await sql(script);
  }

  const swap = (a: string, b: string) => `update audit_events one set (tool, time) =
    (select tool, time from audit_events where ((${a}) or (${b})) and position <> one.position) where (${a}) or (${b})`;
  const CHANGES: Record<string, [change: () => string, fault: string, offset: number]> = {
    "changes a decision": [() => `update audit_events set decision = 'allow' where ${at(4)}`, "changed", 4],
    "changes a time": [() => `update audit_events set time = time - interval '1 ms' where ${at(0)}`, "changed", 0],
    "adds details": [() => `update audit_events set details = '{"a":1}' where ${at(9)}`, "changed", 9],
    "deletes an event": [() => `delete from audit_events where ${at(4)}`, "removed", 4],
    "deletes the last of a batch": [() => `delete from audit_events where ${at(9)}`, "removed", 9],
    "deletes the last of a chain": [() => `delete from audit_events where ${at(19)}`, "removed", 19],
    "swaps two neighbours": [() => swap(at(2), at(3)), "reordered", 2],
    "swaps events of two batches": [() => swap(at(2), at(13)), "reordered", 2],
  };

  it("only recomputes the hashes, and the audit log still verifies", async () => {
    await tamper(() => recompute());
    expect(await verify(stack)).toMatchObject({ ok: true, events: 244, findings: [] });
  });

  it.each(Object.entries(CHANGES))("%s, and is detected", async (_name, [change, fault, offset]) => {
    await tamper(change());
    expect(await firstFinding()).toBe(`${fault} ${id(offset)}`);
  });

  it.each(Object.entries(CHANGES))(
    "%s and recomputes the hashes, and is detected",
    async (_name, [change, fault, offset]) => {
      await tamper(() => sql(change()).then(() => recompute()));
      expect(await firstFinding()).toBe(`${fault} ${id(offset)}`);
    },
  );

  it("recomputes the checkpoints too, under a key of their own, and is detected", async () => {
    const signer = new CheckpointSigner("A".repeat(43));
    await sql("insert into audit_keys values ($1, $2)", [
      signer.keyId,
      Buffer.from(JSON.stringify({ publicKey: signer.publicKey })),
    ]);
    await tamper(() => sql(CHANGES["changes a decision"][0]()).then(() => recompute(signer)));
    expect(await firstFinding()).toBe(`unsigned ${letter}1`);
    // The forgery is consistent: it verifies if its key is trusted.
    expect((await verify(stack, { keys: [signer.publicKey, ...(await verify(stack)).keys] })).ok).toBe(true);
  });

  it("changes nothing but the numbers of two events, and is detected", async () => {
    await tamper(`update audit_events set position = ${2 * first + 5} - position where (${at(2)}) or (${at(3)})`);
    expect(await firstFinding()).toBe(`reordered ${id(2)}`);
  });

  it.each([
    ["within a batch", 4, "1 microsecond", "added", 5],
    ["after the end of a chain", 19, "1 hour", "added", 19],
  ])("adds an event %s, and is detected", async (_name, offset, later, fault, named) => {
    await tamper(`create temp table one as select * from audit_events where ${at(offset)};
      update one set tool = 'invented', recorded_at = recorded_at + interval '${later}'; insert into audit_events select * from one`);
    expect(await firstFinding()).toBe(`${fault} ${id(named)}`);
  });

  const dropBatch = (
    from: number,
  ) => `delete from audit_events where chain = ${chain} and position between ${from} and ${from + 9};
    delete from audit_checkpoints where statement like 'swc1.${letter}.${from}.%';`;

  it("deletes a whole batch with its checkpoint, and is detected", async () => {
    await tamper(dropBatch(first));
    expect((await verify(stack)).findings).toMatchObject([{ message: `events ${id(0)} to ${id(9)} were removed` }]);
  });

  describe("truncates a chain to an earlier checkpoint", () => {
    const cut = () => `${dropBatch(last - 9)} update audit_chains set head =
      (select statement from audit_checkpoints where statement like 'swc1.${letter}.${first}.%') where chain = ${chain}`;

    it("and is detected by a replica that was running", async () => {
      await stack.startAuth();
      await expect
        .poll(async () => (await stack.admin("/audit/manifest")).json.witnessed.length)
        .toBeGreaterThanOrEqual(8);
      await sql(cut());
      expect(await firstFinding()).toBe(`removed ${id(10)}`);
      for (let issued = 0; issued < 8; issued++) await stack.token("reader");
      expect(await firstFinding()).toBe(`removed ${id(10)}`);
    });

    it("while no replica runs, and is detected from a saved log in UTF-8 or UTF-16", async () => {
      const [{ head }] = await sql("select head from audit_chains where chain = $1", [chain]);
      await tamper(cut());
      const file = join(scratchFolder(untilTestEnds()), "auth.log");
      const log = `${"x".repeat(65_500)}\r\n{"checkpoints":["${head}"],"msg":"audit checkpoints"}\r\n`;
      for (const encoding of ["utf8", "utf16le"] as const) {
        writeFileSync(file, `\ufeff${log}`, encoding);
        const { code, stdout } = await scopewardAudit(stack.issuer, "verify", "--checkpoints", file);
        expect([code, stdout]).toEqual([1, expect.stringContaining(`events ${id(10)} to ${id(19)} were removed`)]);
      }
      writeFileSync(file, "nothing of the kind");
      expect(await scopewardAudit(stack.issuer, "verify", "--checkpoints", file)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining("has no checkpoint in it"),
      });
    });
  });

  it("forges a head, to make a replica sign a new start of the chain, and is detected", async () => {
    const forged = (head: string) =>
      head
        .split(".")
        .with(3, `${last + 1}`)
        .with(5, "1")
        .join(".");
    const [{ head }] = await sql("select head from audit_chains where chain = $1", [chain]);
    await sql("update audit_chains set head = $1 where chain = $2", [forged(head), chain]);
    await stack.startAuth();
    for (let issued = 0; issued < 8; issued++) await stack.token("reader");
    // Verify from a later time, as after retention, when older events may be missing.
    expect((await verify(stack, { since: 2 })).ok).toBe(false);
    const signed = await sql("select statement from audit_checkpoints where statement like $1", [`swc1.${letter}.%`]);
    expect(signed.filter(({ statement }) => parseCheckpoint(statement).after === 1)).toEqual([]);
    expect(await scrape(stack.auth.metricsPort)).toMatch(/rewinds_total 1/);
  });

  it("renames a partition, and its events are still found", async () => {
    const [{ name }] = await sql("select tableoid::regclass::text as name from audit_events limit 1");
    await tamper(`alter table ${name} rename to elsewhere`);
    const found = await stack.events();
    await sql(`alter table elsewhere rename to ${name}`);
    expect(found).toHaveLength(244);
  });

  it("is reported by `audit verify`, which otherwise says that the audit log is intact", async () => {
    await stack.startAuth();
    expect(await scopewardAudit(stack.issuer, "verify")).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^The audit log is intact: 244 events/),
    });
    expect(await scopewardAudit(stack.issuer, "verify", "--key", "A".repeat(43))).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("is not signed by a trusted key"),
    });
    expect(await scopewardAudit(stack.issuer, "verify", "--tool", "x")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("The only filter that verify accepts is --since"),
    });
    await sql(`update audit_events set subject = 'user:x' where (${at(12)}) or (${at(3)})`);
    const { code, stdout } = await scopewardAudit(stack.issuer, "verify");
    expect([code, stdout.match(/event \w+ was changed/g)]).toEqual([
      1,
      [`event ${id(3)} was changed`, `event ${id(12)} was changed`],
    ]);
  });
});

it("still verifies after retention has dropped old days, and not after someone else has dropped one", async () => {
  const teardown = untilTestEnds();
  const databaseUrl = await createDatabase();
  await migrate(databaseUrl);
  const { append, clock } = openAuditLog(teardown, databaseUrl);
  const midnight = Math.floor(Date.now() / DAY) * DAY;
  for (const daysAgo of [20, 19, 3, 2]) {
    clock.now = midnight - daysAgo * DAY;
    for (let batch = 0; batch < 12; batch++) await append(batchOf(daysAgo));
  }
  const stack = await Stack.start(teardown, { databaseUrl, auth: { SCOPEWARD_AUDIT_RETENTION: "240h" } });
  await expect.poll(() => stack.events({ type: "audit.pruned" })).toHaveLength(2);

  const tools = (await stack.events({ type: "call" })).map(({ tool }) => tool.split("-")[1]);
  expect([tools.length, new Set(tools)]).toEqual([240, new Set(["3", "2"])]);
  const { code, stdout } = await scopewardAudit(stack.issuer, "verify");
  const day = (daysAgo: number) => new Date(midnight - daysAgo * DAY).toISOString().slice(0, 10);
  expect([code, stdout]).toEqual([
    0,
    expect.stringContaining(`Retention has dropped what was recorded before ${day(18)}.`),
  ]);

  const suffix = day(3).replaceAll("-", "");
  await query(databaseUrl, `drop table audit_events_${suffix}, audit_checkpoints_${suffix}`);
  expect((await verify(stack)).findings[0].fault).toBe("removed");
  await query(databaseUrl, "update jobs set state = $1 where name = 'retention'", [
    new CheckpointSigner("A".repeat(43)).floor((midnight - 2 * DAY) * 1000),
  ]);
  expect((await verify(stack)).findings[0].fault).toBe("removed");
  expect((await scopewardAudit(stack.issuer, "verify", "--since", day(2))).code).toBe(0);
});
