import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { digestOfTool } from "@scopeward/core";
import { expect, it } from "vitest";
import { untilAuditLogSettles } from "../harness/audit-log.ts";
import { rpc, scrape } from "../harness/calls.ts";
import { launcherProgram } from "../harness/launcher.ts";
import { Process } from "../harness/process.ts";
import { scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { grant } from "../harness/stack.ts";
import { answerIn, EVERYTHING, openSession, SCRIPTED } from "../harness/stdio.ts";
import { cpuSecondsOf, memoryOf } from "../harness/usage.ts";
import { startBridges } from "./harness/bridges.ts";
import { startCentral } from "./harness/central.ts";
import { clearFirstCore, giveFirstCoreTo } from "./harness/cores.ts";
import { inTurns, median, ROUNDS, report, SHORT_TURNS, shown } from "./harness/figures.ts";
import type { Listener } from "./harness/proxies.ts";
import { type Load, wrk } from "./harness/wrk.ts";

const [SESSIONS, IDLE_SESSIONS, WARMING_SECONDS] = [4, 100, 12];
const REVISION = { "mcp-protocol-version": "2025-11-25" };
const CALL = rpc("tools/call", { name: "echo", arguments: { message: "reached" } }, "NEW_ID");

const several = <T>(length: number, make: () => T) => Array.from({ length }, make);

/** The sidecar and the Go launcher, as in a pod. Each call is checked against scopes, a CEL rule and a pin, and audited. */
async function arrange(command: string[]) {
  const teardown = untilTestEnds();
  clearFirstCore(teardown);
  const { stack, feed } = await startCentral(teardown);
  const socket = join(scratchFolder(teardown), "socket");
  const spec = {
    upstream: { transport: "Stdio", maxProcesses: IDLE_SESSIONS + 2 },
    scopes: [{ name: "use", tools: ["echo"] }],
    grants: [grant("reader", "use")],
    rules: [{ name: "no-secrets", tools: ["echo"], when: 'args.message == "secret"', action: "Deny" }],
  };
  const launcher = new Process(launcherProgram(), ["serve", "--socket", socket, "--", ...command]);
  teardown.defer(() => launcher.stop());
  await launcher.line("stderr", /listening on/);
  await stack.putServer(spec);
  await stack.startSidecar({ ...feed, SCOPEWARD_LAUNCHER_SOCKET: socket });
  const token = await stack.token("reader");
  const session = await openSession(stack, token);
  const [echo] = answerIn(await session.send({ body: rpc("tools/list") })).result.tools;
  await stack.enforce({ ...spec, tools: [{ name: "echo", digest: digestOfTool(echo) }] });
  expect((await session.call("echo", { message: "secret" })).outcome).toBe("200 denied_by_rule");
  await session.close();
  return { teardown, stack, token, launcher };
}

async function openReadySession({ url }: Pick<Listener, "url">, token: string) {
  const session = await openSession({ url }, token);
  await session.send({ body: { jsonrpc: "2.0", method: "notifications/initialized" }, headers: REVISION });
  return session;
}

it.each([
  ["a minimal server", SCRIPTED],
  ["server-everything", EVERYTHING],
])("calls a second to %s", async (title, command) => {
  const { teardown, stack, token } = await arrange(command);
  const bridges = { Sidecar: { url: stack.url, process: stack.sidecar }, ...(await startBridges(teardown, command)) };
  async function untilAudited(): Promise<void> {
    await expect.poll(() => scrape(stack.sidecar.ports.metricsPort)).toContain("audit_buffer_ratio 0\n");
    expect(await scrape(stack.sidecar.ports.metricsPort)).toContain('audit_events_total{outcome="logged"} 0\n');
    await untilAuditLogSettles(stack.databaseUrl);
  }

  const contenders: Parameters<typeof inTurns>[0] = {};
  for (const [name, bridge] of Object.entries(bridges)) {
    const sessions = await Promise.all(several(SESSIONS, () => openReadySession(bridge, token)));
    const load: Load = {
      type: "application/json",
      body: JSON.stringify(CALL),
      credentials: sessions.map(() => `Bearer ${token}`),
      sessions: sessions.map(({ id }) => id),
      expected: "reached",
    };
    // Only now, so that the servers' processes stay on the second core.
    giveFirstCoreTo(bridge.process);
    await wrk(bridge.url, load, WARMING_SECONDS);
    contenders[name] = async () => {
      await untilAudited();
      const before = cpuSecondsOf(bridge.process);
      const { requests, seconds } = await wrk(bridge.url, load, SHORT_TURNS.seconds);
      await untilAudited();
      const cpuSeconds = cpuSecondsOf(bridge.process) - before;
      return { "calls a second": requests / seconds, "calls a CPU-second of the bridge": requests / cpuSeconds };
    };
  }
  const results = await inTurns(contenders, SHORT_TURNS.rounds);
  report(`Over stdio, to ${title}`, results);
  const [own, ...others] = Object.values(results).map((figures) => median(figures["calls a second"]));
  console.log(`  The sidecar's calls a second are ${shown(own / Math.max(...others))} times the best other's.`);
});

it("memory for each idle session", async () => {
  const { stack, token, launcher } = await arrange(SCRIPTED);
  const ownMegabytes = async () => {
    await sleep(3000);
    return { sidecar: memoryOf(stack.sidecar), launcher: memoryOf(launcher) };
  };
  const before = await ownMegabytes();
  // Every round is set against the start, so memory that the first one leaves allocated is not hidden.
  const measure = async () => {
    const sessions = [];
    while (sessions.length < IDLE_SESSIONS) {
      const session = await openReadySession(stack, token);
      await session.follow();
      expect(await session.value("echo", { message: "hello" })).toEqual({ message: "hello" });
      sessions.push(session);
    }
    const after = await ownMegabytes();
    await Promise.all(sessions.map((session) => session.close()));
    const [sidecar, launched] = [after.sidecar - before.sidecar, after.launcher - before.launcher];
    return {
      "MB for each session": (sidecar + launched) / IDLE_SESSIONS,
      "of which in the launcher": launched / IDLE_SESSIONS,
      "MB of the sidecar": after.sidecar,
      "MB of the launcher": after.launcher,
    };
  };
  report(
    `${IDLE_SESSIONS} idle sessions, each with a process and a stream`,
    await inTurns({ Scopeward: measure }, ROUNDS),
  );
});
