import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { STOP_DELAYS_MS } from "@scopeward/core";
import { beforeAll, describe, expect, it } from "vitest";
import { HAS_LAUNCHER } from "../harness/launcher.ts";
import { untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import {
  Connection,
  isRunning,
  type Launcher,
  requestProcess,
  startDevLauncher,
  startGoLauncher,
  startShell,
  statOf,
  VARIABLE,
} from "./launchers.ts";

/** Each prints the PID of a descendant. They end by themselves if a test fails. */
const DESCENDANTS = {
  "a child": "sleep 60 & echo $!",
  "a child in a session of its own": "setsid sh -c 'echo $$; exec sleep 60' &",
  "a daemon, which has forked twice": `(setsid sh -c 'setsid sh -c "echo \\$\\$; exec sleep 60" &' &)`,
  "a daemon's child, which ignores SIGTERM": `(setsid sh -c 'trap "" TERM; setsid sleep 60 & echo $!; wait' &)`,
};

describe.each([
  ["the Go launcher", startGoLauncher, HAS_LAUNCHER],
  ["the launcher of scopeward dev", startDevLauncher, process.platform === "linux"],
])("%s", (_name, start, canRun) => {
  if (!canRun) return void it.skip("needs Linux, and Go for the Go launcher");
  const teardown = untilFileEnds();
  let launcher: Launcher;
  /** These are opened first, so that they expire while the other tests run. */
  let unclaimed: Connection[];
  const unclaimedId = randomUUID();
  let older: Awaited<ReturnType<typeof startShell>>;
  beforeAll(async () => {
    launcher = await start(teardown);
    older = await startShell(launcher);
    unclaimed = [{ type: "stdin", id: unclaimedId }, { type: "stdout", id: unclaimedId }, undefined].map(
      (request) => new Connection(launcher, request),
    );
  });

  it("gives the process the two connections, in blocking mode, and no other descriptor of its own", async () => {
    const shell = await startShell(launcher);
    expect(await shell.ask("echo $$ $FROM_CONTAINER")).toBe(`${shell.pid} yes`);
    // Whatever started the tests may have left descriptors open, which every descendant inherits.
    const inherited = spawnSync("sh", ["-c", "ls /proc/$$/fd; true"], { encoding: "utf8" }).stdout.trim().split("\n");
    expect(readdirSync(`/proc/${shell.pid}/fd`).sort()).toEqual(inherited.sort());
    for (const descriptor of [0, 1, 2]) {
      const flags = /flags:\s+(\d+)/.exec(readFileSync(`/proc/${shell.pid}/fdinfo/${descriptor}`, "utf8"))?.[1];
      expect(Number.parseInt(String(flags), 8) & 0o4000).toBe(0);
    }
    expect(statOf(shell.pid)).toMatchObject({ group: shell.pid, session: shell.pid });
  });

  it("keeps no copy of the connections, so each side sees the other close", async () => {
    const shell = await startShell(launcher);
    expect(await shell.ask("exec >&-")).toBeUndefined();
    expect(isRunning(shell.pid)).toBe(true);
    shell.stdin.socket.end();
    expect(await shell.control.reply()).toEqual({ type: "exited", code: 0 });
  });

  it.each([
    ["exit 3", { code: 3 }],
    ["kill -KILL $$", { signal: "SIGKILL" }],
    ["kill -USR2 $$", { signal: "SIGUSR2" }],
  ])("reports the end of a process that runs %s, and closes the connection", async (script, status) => {
    const shell = await startShell(launcher);
    shell.write(script);
    expect([await shell.control.reply(), await shell.control.reply()]).toEqual([
      { type: "exited", ...status },
      undefined,
    ]);
  });

  it.each([
    ["SIGTERM", "", STOP_DELAYS_MS.terminate],
    ["SIGKILL", "trap '' TERM;", STOP_DELAYS_MS.kill],
  ])("sends %s after its delay, when the sidecar closes the control connection", async (signal, script, delayMs) => {
    const shell = await startShell(launcher);
    await shell.ask(`${script} echo ready`);
    const closedAt = performance.now();
    shell.control.socket.end();
    expect(await shell.control.reply()).toEqual({ type: "exited", signal });
    expect(performance.now() - closedAt).toBeGreaterThan(delayMs - 20);
  });

  it("stops the process when the sidecar dies", async () => {
    const shell = await startShell(launcher);
    await shell.ask("echo ready; exec sleep 60");
    for (const { socket } of [shell.control, shell.stdin, shell.stdout]) socket.destroy();
    await expect.poll(() => isRunning(shell.pid)).toBe(false);
  });

  it.each(Object.entries(DESCENDANTS))("ends %s with its own process, and not with another", async (_kind, script) => {
    const shells = [await startShell(launcher), await startShell(launcher)];
    const descendants = await Promise.all(shells.map(async (shell) => Number(await shell.ask(script))));
    expect(descendants.map(isRunning)).toEqual([true, true]);
    for (const [index, shell] of shells.entries()) {
      shell.write("exit");
      expect(await shell.control.reply()).toEqual({ type: "exited", code: 0 });
      expect(descendants.map(isRunning)).toEqual([false, index === 0]);
    }
  });

  it("gives a credential to its own process only, and not in the arguments", async () => {
    const [alice, nobody] = [await startShell(launcher, "a $(secret) é"), await startShell(launcher)];
    const script = `echo "\${${VARIABLE}-unset}"`;
    expect([await alice.ask(script), await nobody.ask(script)]).toEqual(["a $(secret) é", "unset"]);
    expect(readFileSync(`/proc/${alice.pid}/cmdline`, "utf8")).toBe("sh\0");
  });

  it("refuses a credential for another variable, and does not repeat it", async () => {
    const { reply, stdout } = await requestProcess(launcher, "secret", "OTHER_KEY");
    expect(reply).toEqual({ type: "failed", message: expect.stringMatching(/connector\.env.*restart the pod/) });
    expect(JSON.stringify(reply)).not.toContain("secret");
    expect(await stdout.line()).toBeUndefined();
  });

  it("refuses a credential with a NUL, and does not repeat it", async () => {
    const { reply } = await requestProcess(launcher, "secret\0");
    expect(reply).toEqual({ type: "failed", message: expect.stringMatching(/^the credential has a NUL(?!.*secret)/) });
  });

  it("uses a pair of connections only once", async () => {
    const { id, stdin } = await startShell(launcher);
    expect(await new Connection(launcher, { type: "start", id }).reply()).toMatchObject({ type: "failed" });
    stdin.socket.end();
  });

  it.each([
    ["is not JSON", "secret\n"],
    ["has an unknown type", `{"type":"exec","id":"${randomUUID()}"}\n`],
    ["has a short id", '{"type":"stdin","id":"1"}\n'],
    ["is too long", "x".repeat(129 * 1024)],
  ])("closes a connection whose request %s", async (_kind, text) => {
    const connection = new Connection(launcher);
    connection.socket.write(text);
    expect(["failed", undefined]).toContain((await connection.reply())?.type);
    expect(await connection.reply()).toBeUndefined();
  });

  it("logs standard error by lines, with the PID, and without the credential", async () => {
    const shell = await startShell(launcher, "top-secret");
    shell.write("printf 'one\\r\\nkey=top-' >&2");
    await expect.poll(shell.logged).toEqual(["one"]);
    shell.write("printf 'secret, top-secret\\nlast' >&2; exit");
    await expect.poll(shell.logged).toEqual(["one", "key=[redacted], [redacted]", "last"]);
  });

  it("limits a line's length, and leaves no part of a credential where it cuts", async () => {
    const shell = await startShell(launcher, "Z".repeat(1000));
    shell.write(`for i in $(seq 40); do printf "%0500d$${VARIABLE}" 0; done >&2; printf '\\nend\\n' >&2`);
    await expect.poll(shell.logged).toContain("end");
    expect(Math.max(...shell.logged().map(({ length }) => length))).toBeLessThanOrEqual(16 * 1024);
    expect(shell.logged().join("")).toMatch(/^0{500}\[redacted\][^Z]+$/);
  });

  it("makes a process that floods its standard error wait, while others still log", async () => {
    const own = await start(untilTestEnds());
    const [flooding, quiet] = [await startShell(own), await startShell(own)];
    const startedAt = performance.now();
    flooding.write(`yes ${"x".repeat(100)} | head -n 1000000 >&2; echo finished`);
    await expect.poll(() => own.log.length).toBeGreaterThan(1000);
    quiet.write("echo hello >&2");
    await expect.poll(quiet.logged).toEqual(["hello"]);
    flooding.control.socket.end();
    expect(await flooding.control.reply()).toEqual({ type: "exited", signal: "SIGTERM" });
    expect(own.log.length).toBeLessThan(10_000 + 2 * (performance.now() - startedAt));
  });

  it("ends every process and descendant when it is stopped", async () => {
    const own = await start(untilTestEnds());
    const shell = await startShell(own);
    const daemon = Number(await shell.ask(`trap '' TERM; ${DESCENDANTS["a daemon, which has forked twice"]}`));
    await own.stop();
    expect([shell.pid, daemon].map(isRunning)).toEqual([false, false]);
    expect(await shell.control.reply()).toEqual({ type: "exited", signal: "SIGKILL" });
  });

  it("closes connections that no process has claimed, and leaves an older process running", async () => {
    for (const connection of unclaimed) while (await connection.reply());
    expect(await new Connection(launcher, { type: "start", id: unclaimedId }).reply()).toMatchObject({
      type: "failed",
      message: expect.stringMatching(/stdin|standard input/),
    });
    expect(await older.ask("echo alive")).toBe("alive");
  });
});
