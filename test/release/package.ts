import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { stringify } from "yaml";
import { send, toolCall } from "../harness/calls.ts";
import { allow, client, server } from "../harness/manifests.ts";
import { Process, ROOT, run } from "../harness/process.ts";
import { reservePort, scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { RecordingUpstream } from "../harness/upstream.ts";

const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const folder = scratchFolder(untilFileEnds());
const [repository, oldNode] = [join(folder, "repository"), join(folder, "node20")];

/** A machine whose own Node is 20, and which knows nothing of the checkout. */
const env = {
  ...process.env,
  NODE_PATH: undefined,
  PATH: [
    join(oldNode, "node_modules/node/bin"),
    ...process.env.PATH.split(delimiter).filter((entry) => !entry.startsWith(ROOT)),
  ].join(delimiter),
};

async function runOrFail(cwd: string, command: string, ...args: string[]): Promise<string> {
  mkdirSync(cwd, { recursive: true });
  const { code, stdout, stderr } = await run(command, args, { cwd, env });
  expect(code, stderr).toBe(0);
  return stdout.trim();
}

beforeAll(async () => {
  await runOrFail(oldNode, "npm", "install", "--prefix", ".", "node@20");
  expect(await runOrFail(folder, "node", "--version")).toMatch(/^v20\./);
  for (const file of (await runOrFail(ROOT, "git", "ls-files", "--cached", "--others", "--exclude-standard")).split(
    "\n",
  ))
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  await runOrFail(repository, "git", "init");
  await runOrFail(repository, "git", "add", ".");
  await runOrFail(
    repository,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "-m",
    "test",
  );
});

async function servesAProtectedCall(scopeward: string, cwd: string): Promise<void> {
  const teardown = untilTestEnds();
  const upstream = teardown.add(await RecordingUpstream.start());
  const url = `http://127.0.0.1:${await reservePort()}/mcp`;
  const resources = [
    server("default", "tools", { url, upstream: { port: upstream.port } }),
    client("default", "bot"),
    allow("default", "tools", "bot", "read"),
  ];
  writeFileSync(join(cwd, "tools.yaml"), resources.map((one) => stringify(one)).join("---\n"));
  expect(await runOrFail(cwd, scopeward, "--version")).toBe(version);

  const args = ["dev", "-f", "tools.yaml", "--port", `${await reservePort()}`, "--json"];
  const dev = new Process(scopeward, args, { PATH: env.PATH }, cwd);
  teardown.defer(() => dev.stop());
  await dev.line("stdout", /./);
  expect((await send(url, { body: toolCall("echo") })).outcome).toBe("401 missing_token");
  expect(upstream.seen).toEqual([]);
  const token = await runOrFail(cwd, scopeward, "token", "--client", "bot");
  expect((await send(url, { token, body: toolCall("echo") })).outcome).toBe("200");
  expect(upstream.seen).toHaveLength(1);
}

it("serves a protected call, installed for the machine from the file that npm pack gives", async () => {
  const [{ filename, files }] = JSON.parse(
    await runOrFail(ROOT, "npm", "pack", "--json", "--pack-destination", folder),
  );
  expect(filename).toBe(`scopeward-${version}.tgz`);
  const paths = files.map(({ path }) => path);
  expect(paths.filter((path) => !/^cli\/dist\/[^/]+\.js$/.test(path)).sort()).toEqual([
    "LICENSE",
    "README.md",
    "bin/scopeward",
    "cli/dist/NOTICES",
    "cli/dist/package.json",
    "package.json",
  ]);
  const prefix = join(folder, "global");
  await runOrFail(prefix, "npm", "install", "--global", "--prefix", prefix, join(folder, filename));
  expect(readFileSync(join(prefix, "lib/node_modules/scopeward/cli/dist/NOTICES"), "utf8")).toMatch(
    /^fastify \S+ \(MIT\)\n\n.*Permission is hereby granted/ms,
  );
  await servesAProtectedCall(join(prefix, "bin/scopeward"), prefix);
});

it("serves a protected call, installed in a project from a Git URL", async () => {
  const project = join(folder, "project");
  await runOrFail(project, "npm", "init", "--yes");
  await runOrFail(project, "npm", "install", `git+file://${repository}`);
  await servesAProtectedCall(join(project, "node_modules/.bin/scopeward"), project);
});
