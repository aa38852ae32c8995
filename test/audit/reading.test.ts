import { parse } from "csv-parse/sync";
import { beforeAll, describe, expect, it } from "vitest";
import { migrate } from "../../auth-server/src/platform/database/migrate.ts";
import { asAdminOf, DAY, HOUR, openAuditLog, scopewardAudit, untilAuditLogSettles } from "../harness/audit-log.ts";
import { Process, run, SCOPEWARD } from "../harness/process.ts";
import { createDatabase, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";

const teardown = untilFileEnds();
let stack: Stack;
let append: ReturnType<typeof openAuditLog>["append"];

const START = Date.now() - 5 * DAY;
const EVENTS = Array.from({ length: 1200 }, (_, n) => ({
  time: START + n * 5 * 60_000,
  type: n % 11 === 0 ? ("consent" as const) : ("call" as const),
  server: `shop/s${n % 2}`,
  subject: `user:acme:${n % 3}`,
  username: `name${n % 3}`,
  client: `c${n % 5}`,
  tool: `t${n % 7}`,
  decision: n % 13 < 3 ? ("deny" as const) : ("allow" as const),
  reason: n % 13 === 0 ? "not_granted" : undefined,
  requestId: `r${n}`,
  activity: n % 100 === 0 ? "Refund 100% of Émile_" : undefined,
}));
const iso = (ms: number) => new Date(ms).toISOString();

beforeAll(async () => {
  const databaseUrl = await createDatabase();
  await migrate(databaseUrl);
  const opened = openAuditLog(teardown, databaseUrl);
  for (let from = 0; from < EVENTS.length; from += 30) {
    opened.clock.now = EVENTS[from + 29].time;
    await opened.append(EVENTS.slice(from, from + 30));
  }
  opened.clock.now = undefined;
  append = opened.append;
  stack = await Stack.start(teardown, { databaseUrl });
  await untilAuditLogSettles(databaseUrl);
});

async function readAll(query: Record<string, string>): Promise<string[]> {
  const ids = [];
  for (let cursor: string, pages = 0; cursor !== null && pages < 200; pages++) {
    const { json } = await stack.admin(
      `/audit?${new URLSearchParams({ limit: "97", ...query, ...(cursor && { cursor }) })}`,
    );
    ids.push(...json.events.flatMap(({ requestId }) => requestId ?? []));
    cursor = json.next;
  }
  return ids;
}

describe("GET /v1/admin/audit", () => {
  const FILTERS: [Record<string, string>, (event: (typeof EVENTS)[0]) => boolean][] = [
    [{ server: "shop/s1" }, ({ server }) => server === "shop/s1"],
    [{ subject: "user:acme:2" }, ({ subject }) => subject === "user:acme:2"],
    [{ client: "c3" }, ({ client }) => client === "c3"],
    [{ tool: "t4" }, ({ tool }) => tool === "t4"],
    [{ decision: "deny" }, ({ decision }) => decision === "deny"],
    [{ decision: "allow" }, ({ decision }) => decision === "allow"],
    [{ type: "consent" }, ({ type }) => type === "consent"],
    [{ since: iso(START + 30 * HOUR) }, ({ time }) => time >= START + 30 * HOUR],
    [{ until: iso(START + 71 * HOUR) }, ({ time }) => time < START + 71 * HOUR],
    [{ reason: "not_granted" }, ({ reason }) => reason === "not_granted"],
  ];

  it("returns exactly the events that match each pair of filters, page by page, in either order", async () => {
    for (const [index, [a, passesA]] of FILTERS.entries()) {
      for (const [b, passesB] of FILTERS.slice(index)) {
        if (a !== b && a.decision && b.decision) continue;
        const query = { ...a, ...b };
        const expected = EVENTS.filter((event) => passesA(event) && passesB(event)).map(({ requestId }) => requestId);
        expect([query, await readAll({ ...query, order: "oldest" })]).toEqual([query, expected]);
        expect([query, await readAll(query)]).toEqual([query, expected.reverse()]);
      }
    }
  });

  it("finds people and servers by name, and matches search text literally", async () => {
    expect(await readAll({ subject: "name1", server: "s0", client: "c0", tool: "t3" })).toEqual([
      "r1060",
      "r850",
      "r640",
      "r430",
      "r220",
      "r10",
    ]);
    expect(await readAll({ q: "100% of Émile_" })).toHaveLength(12);
    for (const q of ["1%0", "' or true --", "\\"]) expect(await readAll({ q })).toEqual([]);
    expect(await readAll({ server: "nowhere" })).toEqual([]);
  });

  it.each([
    ["decision=maybe", "decision: must be allow or deny"],
    ["since=yesterday", "since: must be a time such as"],
    ["since=2026-02-30", "since: must be a time such as"],
    ["tool=", "tool: must be text"],
    ["tool=%00", "tool: must be text"],
    ["limit=1001", "limit: Too big"],
    ["cursor=!", "cursor: must be the next field of an earlier response"],
    ["cursor=1.2", "The cursor is from a response with the opposite sort order"],
    ["type=cal", "cal is not an event type"],
    ["sever=x", "Unrecognized key: 'sever'"],
  ])("refuses %s, and says why", async (query, message) => {
    expect(await stack.admin(`/audit?${query}`)).toMatchObject({
      status: 400,
      json: { error_description: expect.stringContaining(message) },
    });
  });

  it("needs an admin key", async () => {
    const response = await fetch(`${stack.issuer}/v1/admin/audit`, {
      headers: { authorization: `Bearer ${await stack.token("reader")}` },
    });
    expect([response.status, (await response.json()).error]).toEqual([401, "invalid_token"]);
  });
});

describe("scopeward audit", () => {
  const audit = (...args: string[]) => scopewardAudit(stack.issuer, ...args);

  it("prints the latest events, with each refusal's reason", async () => {
    const { code, stdout, stderr } = await audit("--server", "shop/s0", "--type", "call", "--decision", "deny");
    const lines = stdout.trimEnd().split("\n");
    expect([code, lines.length, stderr]).toEqual([0, 51, expect.stringContaining("These are the latest 50.")]);
    expect(lines.at(-2)).toMatch(/Z +[a-h]\d+ +deny +name2 +c1 +shop\/s0 +t6 \(not_granted\)$/);
    const { events } = JSON.parse((await audit("--tool", "t1", "--limit", "2", "--json")).stdout);
    expect(events.map(({ requestId }) => requestId)).toEqual(["r1191", "r1198"]);
    expect(await audit("--tool", "none", "--json")).toMatchObject({ code: 0, stdout: '{"events":[]}\n' });
    expect(await audit("--since", "soon")).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining("since: must be a time"),
    });
  });

  it("exports every event as JSON Lines, and exits cleanly if the pipe closes early", async () => {
    const lines = (await audit("--format", "jsonl", "--type", "call,consent")).stdout.trimEnd().split("\n");
    expect(lines.map((line) => JSON.parse(line))).toMatchObject(
      JSON.parse(JSON.stringify(EVENTS.map((event) => ({ ...event, time: iso(event.time) })))),
    );
    const piped = await run(
      "bash",
      ["--norc", "-o", "pipefail", "-c", '"$0" audit --format csv | head -n 1', SCOPEWARD],
      {
        env: asAdminOf(stack.issuer),
      },
    );
    expect(piped).toMatchObject({ code: 0, stderr: "" });
  });

  it("exports CSV that a spreadsheet opens as text, and prints no terminal control characters", async () => {
    const risky = [
      "=1+1",
      "+1",
      "-1",
      "@SUM(A1)",
      "\t=1",
      " =1",
      "＝1",
      "'quoted",
      "007",
      "1e5",
      "3/4",
      "TRUE",
      "Mar 1",
    ];
    const plain = ['a,"b";=1\r\nc', "Émile \u001b[2J", "get_ticket"];
    await append([...risky, ...plain].map((tool) => ({ tool, client: "csv" })));
    const { stdout } = await audit("--format", "csv", "--client", "csv");
    expect(stdout).toMatch(/^\ufeff"id","time","type",/);
    const tools = parse(stdout, { bom: true, columns: true }).map(({ tool }) => tool);
    expect(tools).toEqual([...risky.map((text) => `'${text}`), ...plain]);
    expect((await audit("--client", "csv")).stdout).toContain("Émile ?[2J");
  });

  it("prints each event exactly once with --follow, while replicas append at once and the auth server restarts", async () => {
    const own = untilTestEnds();
    await append([{ client: "followed", tool: "before" }]);
    const follower = new Process(
      SCOPEWARD,
      ["audit", "--follow", "--json", "--client", "followed"],
      asAdminOf(stack.issuer),
    );
    own.defer(() => follower.stop());
    await follower.line("stdout", /before/);
    const expected = ["before"];
    const write = (round: string) =>
      Promise.all(
        [1, 2, 3].map(async (replica) => {
          const { append: add } = openAuditLog(own, stack.databaseUrl);
          for (let batch = 0; batch < 20; batch++) {
            expected.push(`${round}-${replica}-${batch}`);
            await add([{ client: "followed", tool: expected.at(-1) }, { client: "another" }]);
          }
        }),
      );
    await write("up");
    await stack.auth.stop();
    await follower.line("stderr", /Trying again/);
    await write("down");
    await stack.startAuth();
    await expect.poll(() => follower.stdout.length).toBeGreaterThanOrEqual(expected.length);
    await append([{ client: "followed", tool: "last" }]);
    await follower.line("stdout", /"last"/);
    expect(follower.stdout.map((line) => JSON.parse(line).tool).sort()).toEqual([...expected, "last"].sort());
  });
});
