import { randomUUID } from "node:crypto";
import { copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { HAS_LAUNCHER, launcherProgram } from "../harness/launcher.ts";
import { run } from "../harness/process.ts";
import { scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import {
  Connection,
  installLauncher,
  isRunning,
  requestProcess,
  startGoLauncher,
  startShell,
  statOf,
  VARIABLE,
} from "./launchers.ts";

// What only the launcher in a pod must do. contract.test.ts has the rest.
describe.skipIf(!HAS_LAUNCHER)("the Go launcher", () => {
  const teardown = untilFileEnds();
  let launcher: Awaited<ReturnType<typeof startGoLauncher>>;
  beforeAll(async () => {
    launcher = await startGoLauncher(teardown);
  });

  it("installs a copy that needs no loader and that anyone may run, and can do so twice", async () => {
    const folder = await installLauncher(untilTestEnds());
    const copy = join(folder, "launcher");
    expect((await run(launcherProgram(), ["install", copy])).code).toBe(0);
    expect([readdirSync(folder), statSync(copy).mode & 0o777]).toEqual([["launcher"], 0o555]);
    const elf = readFileSync(copy);
    const [offset, size, count] = [Number(elf.readBigUInt64LE(32)), elf.readUInt16LE(54), elf.readUInt16LE(56)];
    const segmentTypes = Array.from({ length: count }, (_, index) => elf.readUInt32LE(offset + index * size));
    const [PT_LOAD, PT_INTERP] = [1, 3];
    expect([PT_LOAD, PT_INTERP].map((type) => segmentTypes.includes(type))).toEqual([true, false]);
  });

  it.each([
    [["--", "no-such-program"], /cannot run the program "no-such-program": it is not on this container's PATH/],
    [["--", "/no/such"], /cannot run the program "\/no\/such": .*no such file.*spec\.upstream\.command/],
    [["--", "/etc/passwd"], /"\/etc\/passwd": permission denied/],
    [["--", "npx -y server"], /each argument as separate items/],
    [["--"], /usage:/],
    [["--unknown", "--", "sh"], /not defined: -unknown/],
  ])("fails at start with %j", async (args, message) => {
    const socket = join(scratchFolder(untilTestEnds()), "socket");
    const { code, stderr } = await run(launcherProgram(), ["serve", "--socket", socket, ...args]);
    expect([code, existsSync(socket)]).toEqual([1, false]);
    expect(stderr).toMatch(message);
  });

  it("says so when the program's interpreter is missing", async () => {
    const folder = await installLauncher(untilTestEnds());
    writeFileSync(join(folder, "server"), "#!/no/such/python\n", { mode: 0o755 });
    const { reply } = await requestProcess(await startGoLauncher(untilTestEnds(), ["./server"], folder));
    expect(reply).toEqual({ type: "failed", message: expect.stringContaining("./server needs an interpreter") });
  });

  it("replaces the socket of a launcher that was killed, and lets any user connect", async () => {
    const killed = await startGoLauncher(untilTestEnds());
    await killed.stop("SIGKILL");
    expect(existsSync(killed.socket)).toBe(true);
    const next = await startGoLauncher(untilTestEnds(), ["sh"], killed.folder);
    expect(statSync(next.socket).mode & 0o777).toBe(0o666);
    expect(await (await startShell(next)).ask("umask")).toBe(process.umask().toString(8).padStart(4, "0"));
    expect(await next.stop()).toBe(0);
  });

  it.each(["rm socket", "mv socket other", "touch new; mv new socket", "chmod 0 socket"])(
    "stops everything and fails when a process runs: %s",
    async (script) => {
      const own = await startGoLauncher(untilTestEnds());
      const shell = await startShell(own);
      shell.write(script);
      expect([await own.ended, isRunning(shell.pid)]).toEqual([1, false]);
      expect(own.log.at(-1)).toContain("was removed or changed");
    },
  );

  it("leaves what follows the request's line to the process", async () => {
    const id = randomUUID();
    const [stdin, stdout] = [new Connection(launcher), new Connection(launcher, { type: "stdout", id })];
    stdin.socket.write(`${JSON.stringify({ type: "stdin", id })}\necho early\n`);
    await Promise.all([stdin.reply(), stdout.reply()]);
    expect(await new Connection(launcher, { type: "start", id }).reply()).toMatchObject({ type: "started" });
    expect(await stdout.line()).toBe("early");
  });

  it("kills and reaps a daemon that has cleared its environment", async () => {
    const shell = await startShell(launcher);
    const daemon = Number(await shell.ask("(env -i setsid sh -c 'echo $$; exec sleep 60' &)"));
    expect(isRunning(daemon)).toBe(true);
    shell.write("exit");
    await shell.control.reply();
    expect(statOf(daemon)).toBeUndefined();
  });

  it.each([
    ["a child", "CLIENT"],
    ["a daemon", "(setsid sh -c 'CLIENT; true' &)"],
  ])("takes no request from %s of one of its processes", async (_kind, script) => {
    const client = 'process.title = "a) S 0"; require("net").connect("socket").pipe(process.stdout)';
    writeFileSync(join(launcher.folder, "client.cjs"), client, { mode: 0o644 });
    // The launcher's user may be unable to enter the folder that holds Node.
    const node = join(launcher.folder, "node");
    if (!existsSync(node)) copyFileSync(process.execPath, node);
    const shell = await startShell(launcher);
    expect(JSON.parse(String(await shell.ask(script.replace("CLIENT", "./node client.cjs"))))).toEqual({
      type: "failed",
      message: "the launcher takes no request from a process that it started",
    });
  });

  it("removes a credential of several lines from the log, and one that is cut short", async () => {
    const shell = await startShell(launcher, "first line\nsecond line");
    shell.write(`printf "<$${VARIABLE}>\\nfirst line\\nsec" >&2; exit`);
    await expect.poll(shell.logged).toEqual(["<[redacted]>", "[redacted]"]);
  });

  it("keeps a process from reading another's credential, and restricts no file", async ({ skip }) => {
    const warning = launcher.log.find((line) => line.includes("Landlock is unavailable"));
    skip(warning !== undefined, warning);
    const [alice, bob] = [await startShell(launcher, "alice's key"), await startShell(launcher, "bob's key")];
    expect(await bob.ask(`grep -ao "bob's key" /proc/$$/environ`)).toBe("bob's key");
    for (const file of ["environ", "mem", "root/etc/passwd"])
      expect(await bob.ask(`cat /proc/${alice.pid}/${file} 2>&1`)).toContain("Permission denied");
    expect(await bob.ask("mkdir a b && touch a/file && ln a/file b/link && echo linked")).toBe("linked");
  });

  it("is not dumpable, so its memory is closed to its own user", async ({ skip }) => {
    skip(process.getuid?.() !== 0, "only root can start it as a user that is known not to be root");
    const shell = await startShell(launcher);
    expect([shell.pid, launcher.pid].map((pid) => statSync(`/proc/${pid}/mem`).uid)).toEqual([65534, 0]);
  });

  it("uses under 100 kB for each idle process, and keeps no descriptor of one that has ended", async () => {
    const own = await startGoLauncher(untilTestEnds());
    const read = (name: string) =>
      Number(new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync(`/proc/${own.pid}/status`, "utf8"))?.[1]);
    const before = read("RssAnon");
    const shells = await Promise.all(Array.from({ length: 100 }, () => startShell(own, "key")));
    expect((read("RssAnon") - before) / shells.length).toBeLessThan(100);
    for (const { stdin } of shells) stdin.socket.end();
    for (const { control } of shells) expect(await control.reply()).toEqual({ type: "exited", code: 0 });
    // Only root may list the descriptors of a process that is not dumpable.
    if (process.getuid?.() === 0) await expect.poll(() => readdirSync(`/proc/${own.pid}/fd`).length).toBeLessThan(15);
  });
});
