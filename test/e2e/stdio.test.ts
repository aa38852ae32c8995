import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { allow, policy, RESTRICTED, server } from "../harness/manifests.ts";
import { ROOT } from "../harness/process.ts";
import { MUSL_IMAGE, TOOLS_IMAGE, UVX_IMAGE } from "./harness/images.ts";
import { cluster, container, install, Team } from "./harness/team.ts";

beforeAll(install);

const READ_ONLY = { ...RESTRICTED, readOnlyRootFilesystem: true };
const FEED_TOKEN = "/var/run/secrets/scopeward.dev/feed/token";

/** Applies a file of deploy/stdio with only its image changed, and lets `bot` read. */
async function applyExample(team: Team, file: string, name: string, image: string): Promise<void> {
  const text = readFileSync(join(ROOT, "deploy/stdio", file), "utf8").replace(/image: .*/, `image: ${image}`);
  const grants = [{ scopes: [`${name}:read`], subjects: [{ kind: "OAuthClient", name: "bot" }] }];
  await team.kubectl("apply -f -", text);
  await cluster.apply(policy(team.ns, "bot", { targetRefs: [{ name }], grants }));
  await team.kubectl(`rollout status deployment/${name} --timeout=120s`);
  await team.kubectl("wait --for=condition=Ready scopeward --all --timeout=60s");
  await team.untilServed(name);
}

async function startRegistry(team: Team): Promise<void> {
  const metadata = { name: "registry", namespace: team.ns, labels: { app: "registry" } };
  const containers = [container("registry", { command: ["node", "/app/registry.js"] })];
  await cluster.apply(
    { apiVersion: "v1", kind: "Pod", metadata, spec: { containers, terminationGracePeriodSeconds: 1 } },
    { apiVersion: "v1", kind: "Service", metadata, spec: { selector: metadata.labels, ports: [{ port: 3000 }] } },
  );
  await team.kubectl("wait --for=condition=Ready pod/registry --timeout=120s");
}

const call = async (team: Team, name: string, ...calls: [tool: string, args: object][]) =>
  team.caller("session", team.url(name), await team.caller("token", team.url(name)), ...calls);

const logOf = (team: Team, name = "tools") => team.kubectl(`logs deployment/${name} -c server`);

/** Evaluates an expression with the Node of the server's container, which may have no other program. */
async function evaluateInPod(team: Team, expression: string, name = "tools") {
  const script = `JSON.stringify(${expression})`;
  return JSON.parse(await team.kubectl(["exec", `deployment/${name}`, "-c", "server", "--", "node", "-p", script]));
}

it("runs the example for npx: the filesystem server, downloaded under a read-only root", async () => {
  const team = await Team.create();
  await Promise.all([startRegistry(team), team.startCaller()]);
  await applyExample(team, "npx.yaml", "files", TOOLS_IMAGE);
  await evaluateInPod(team, 'fs.writeFileSync("/data/note.txt", "hello") ?? null', "files");

  expect(
    await call(
      team,
      "files",
      ["read_text_file", { path: "/data/note.txt" }],
      ["write_file", { path: "/data/new.txt", content: "no" }],
      ["list_directory", { path: "/data" }],
    ),
  ).toEqual([{ text: "hello" }, { reason: "not_granted" }, { text: "[FILE] note.txt" }]);
  expect(await logOf(team, "files")).toMatch(/^\[\d+\] Secure MCP Filesystem Server running on stdio$/m);
  expect(await team.kubectl("get mcptoolserver files")).toMatch(/files +True +InForce .* 1\/1/);
});

it("runs the example for uvx: the time server, installed under a read-only root", async () => {
  const team = await Team.create();
  await team.startCaller();
  await applyExample(team, "uvx.yaml", "time", UVX_IMAGE);
  const args = { source_timezone: "UTC", time: "12:00", target_timezone: "Asia/Tokyo" };
  expect(await call(team, "time", ["convert_time", args])).toEqual([
    { text: expect.stringContaining("T21:00:00+09:00") },
  ]);
  expect(await team.kubectl("get mcptoolserver time")).toMatch(/time +True +InForce .* 1\/1/);
});

it("runs the everything server from its container's command and environment, under any UID, and again after a restart", async () => {
  const team = await Team.create();
  const app = {
    command: ["node"],
    args: ["$(FOLDER)/stdio.js"],
    env: [{ name: "FOLDER", value: "/app/everything" }],
    securityContext: { ...READ_ONLY, runAsUser: 1000670000 },
  };
  const spec = { upstream: { transport: "Stdio" }, scopes: [{ name: "read", tools: ["echo", "get-env"] }] };
  await Promise.all([team.protect("tools", spec, app), team.startCaller()]);
  await team.untilServed();

  const [echo, sum, env] = await call(
    team,
    "tools",
    ["echo", { message: "hi" }],
    ["get-sum", { a: 1, b: 2 }],
    ["get-env", {}],
  );
  expect([echo, sum]).toEqual([{ text: "Echo: hi" }, { reason: "not_granted" }]);
  expect(JSON.parse(env.text).FOLDER).toBe("/app/everything");
  expect(Object.keys(JSON.parse(env.text)).filter((name) => name.startsWith("SCOPEWARD_"))).toEqual([]);

  // The exec may be cut off, since the container ends.
  await cluster.tryKubectl(`-n ${team.ns} exec deployment/tools -c server -- kill 1`);
  await expect
    .poll(async () => (await team.pods())[0].status.containerStatuses[0])
    .toMatchObject({ restartCount: 1, ready: true, lastState: { terminated: { exitCode: 0 } } });
  await team.untilServed();
  expect(await call(team, "tools", ["echo", { message: "again" }])).toEqual([{ text: "Echo: again" }]);
});

it("runs a server in an image with no shell and no glibc, keeps secrets from it, and ends it on revocation", async () => {
  const team = await Team.create();
  // It may read every file, so that only the pod's set-up stands between it and a secret.
  const spec = {
    upstream: { transport: "Stdio", command: ["node", "/app/filesystem.mjs", "/"] },
    scopes: [{ name: "read", tools: ["read_text_file"] }],
  };
  const app = { image: MUSL_IMAGE, command: undefined, securityContext: READ_ONLY };
  await Promise.all([team.protect("tools", spec, app), team.startCaller()]);
  await team.untilServed();

  const files = await evaluateInPod(
    team,
    `fs.readdirSync("/").filter((name) => !["proc", "sys", "dev", "etc", "var", "run"].includes(name))
      .flatMap((name) => fs.readdirSync("/" + name, { recursive: true, withFileTypes: true }))
      .filter((entry) => entry.isFile() || entry.isSymbolicLink()).map((entry) => entry.name).sort()`,
  );
  const onlyFiles = [/^filesystem\.mjs$/, /^ld-musl-/, /^libgcc_s/, /^libstdc\+\+/, /^node$/, /^scopeward-launcher$/];
  expect(files).toEqual(onlyFiles.map((pattern) => expect.stringMatching(pattern)));

  const read = (path: string): [string, object] => ["read_text_file", { path }];
  const token = await team.caller("token", team.url());
  const [stat, maps] = await team.caller(
    "session",
    team.url(),
    token,
    read("/proc/self/stat"),
    read("/proc/self/maps"),
  );
  const pid = Number.parseInt(stat.text, 10);
  expect([/ld-musl/.test(maps.text), /libc\.so|ld-linux/.test(maps.text)]).toEqual([true, false]);
  expect(await logOf(team)).toContain(`[${pid}] Secure MCP Filesystem Server running on stdio`);

  const inSidecar = `exec deployment/tools -c scopeward-sidecar -- test -s ${FEED_TOKEN}`;
  expect((await cluster.tryKubectl(`-n ${team.ns} ${inSidecar}`)).code).toBe(0);
  const paths = [FEED_TOKEN, "/proc/1/environ", `/proc/${pid}/environ`, "/proc/self/stat"];
  const [feedToken, launcher, neighbour, otherStat] = await call(team, "tools", ...paths.map(read));
  expect([feedToken, launcher]).toEqual([
    { error: expect.stringMatching(/does not exist|ENOENT/) },
    { error: expect.stringContaining("EACCES") },
  ]);
  if ((await logOf(team)).includes("Landlock is unavailable")) console.warn("This cluster's kernel has no Landlock.");
  else expect(neighbour).toEqual({ error: expect.stringContaining("EACCES") });

  // The sidecar's process is not among them, so its token is not in reach through /proc/PID/root.
  const commands = () =>
    evaluateInPod(
      team,
      `Object.fromEntries(fs.readdirSync("/proc").filter((pid) => pid > 0 && pid != process.pid)
        .map((pid) => { try { return [pid, fs.readFileSync("/proc/" + pid + "/cmdline", "utf8")] } catch { return [pid, ""] } }))`,
    );
  const before = await commands();
  expect(before[pid]).toBe("node\0/app/filesystem.mjs\0/\0");
  expect(Object.values(before).join()).not.toContain("sidecar");

  expect(await team.caller("revoke", token)).toBe(200);
  await expect.poll(commands, { timeout: 15_000 }).not.toHaveProperty(String(pid));
  expect(await commands()).toHaveProperty(String(Number.parseInt(otherStat.text, 10)));
  expect(await team.kubectl("get mcptoolserver tools")).toMatch(/tools +True +InForce .* 1\/1/);
});

it("says in the pod's status that the program is missing", async () => {
  const team = await Team.create();
  await cluster.apply(
    server(team.ns, "tools", { upstream: { transport: "Stdio", command: ["uvx", "mcp-server-time"] } }),
    allow(team.ns, "tools", "bot", "read"),
    team.deployment("tools", { securityContext: READ_ONLY }),
  );
  await expect
    .poll(async () => (await team.pods())[0]?.status.containerStatuses?.[0].lastState.terminated?.message)
    .toMatch(/^scopeward-launcher: cannot run the program "uvx": it is not on this container's PATH/);
});
