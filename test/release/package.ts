import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { stringify } from "yaml";
import { newKey } from "../harness/agents.ts";
import { send, toolCall } from "../harness/calls.ts";
import { allow, client, server } from "../harness/manifests.ts";
import { Process, ROOT, run } from "../harness/process.ts";
import { reservePort, scratchFolder, untilFileEnds, untilTestEnds } from "../harness/scratch.ts";
import { Stack } from "../harness/stack.ts";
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

const FRAMEWORKS = ["express", "fastify", "hono"];
let packed: { filename: string; files: { path: string }[] };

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
  [packed] = JSON.parse(await runOrFail(ROOT, "npm", "pack", "--json", "--pack-destination", folder));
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
  const { filename, files } = packed;
  expect(filename).toBe(`scopeward-${version}.tgz`);
  const paths = files.map(({ path }) => path);
  expect(paths.filter((path) => !/^(cli|middleware)\/dist\/[^/]+\.js$/.test(path)).sort()).toEqual([
    "LICENSE",
    "README.md",
    "bin/scopeward",
    "cli/dist/NOTICES",
    "cli/dist/package.json",
    "middleware/dist/NOTICES",
    ...FRAMEWORKS.flatMap((name) => ["cjs", "d.cts", "d.ts"].map((ending) => `middleware/dist/${name}.${ending}`)),
    "middleware/dist/package.json",
    "middleware/dist/types.d.cts",
    "middleware/dist/types.d.ts",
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

// Hono 5 needs Node 22, and is ESM only.
it.each([
  ["express", "20.0.0", ["mts", "cts"], ["express@5", "@types/express@5"]],
  ["express", "20", ["mts", "cts"], ["express@4", "@types/express@4"]],
  ["fastify", "20", ["mts", "cts"], ["fastify@5"]],
  ["hono", "20", ["mts", "cts"], ["hono@4", "@hono/node-server@1"]],
  ["hono", "22", ["mts"], ["hono@5", "@hono/node-server@2", "--legacy-peer-deps"]],
])(
  "has scopeward/%s check strictly and serve a call on Node %s, as %j, with only %j",
  async (name, node, kinds, needs) => {
    const teardown = untilTestEnds();
    const project = scratchFolder(teardown);
    const tarball = join(folder, packed.filename);
    const nodeFolder = join(folder, `node-${node}`);
    await runOrFail(nodeFolder, "npm", "install", "--prefix", ".", `node@${node}`);
    await runOrFail(
      project,
      "npm",
      "install",
      "--prefix",
      ".",
      "--ignore-scripts",
      tarball,
      "@types/node@20",
      ...needs,
    );
    // The package's own Node must not take the place of the user's in npm scripts.
    expect(existsSync(join(project, "node_modules/.bin/node"))).toBe(false);
    expect(FRAMEWORKS.filter((one) => existsSync(join(project, "node_modules", one)))).toEqual([name]);

    for (const kind of kinds) cpSync(join(ROOT, `test/release/consumers/${name}.ts`), join(project, `app.${kind}`));
    const strict = [
      "--strict",
      "--exactOptionalPropertyTypes",
      "--module",
      "node16",
      "--target",
      "es2022",
      "--types",
      "node",
    ];
    const tsc = [join(ROOT, "node_modules/.bin/tsc"), [...strict, ...kinds.map((kind) => `app.${kind}`)]] as const;
    expect(await run(...tsc, { cwd: project })).toMatchObject({ code: 0, stdout: "" });

    const stack = await Stack.start(teardown);
    await stack.putServer({ upstream: { external: true } });
    for (const kind of kinds) {
      const args = [`app.${kind.replace("t", "j")}`, stack.issuer, stack.url];
      const app = new Process(join(nodeFolder, "node_modules/node/bin/node"), args, {}, project);
      teardown.defer(() => app.stop());
      await app.line("stdout", /listening/);
      const refused = await stack.send({ body: {} });
      expect(refused.outcome).toBe("401 missing_token");
      const [, metadataUrl] = /resource_metadata="(.*?)"/.exec(String(refused.headers["www-authenticate"]));
      expect((await send(metadataUrl, {})).json.resource).toBe(stack.url);
      const key = await newKey();
      const bound = await stack.mint({ cnf: { jkt: key.thumbprint } });
      const headers = { authorization: `DPoP ${bound}`, dpop: await key.prove(stack.url, bound) };
      for (const credentials of [{ token: await stack.token("reader") }, { headers }])
        expect((await stack.send({ body: {}, ...credentials })).json).toEqual({ clientId: "reader.support" });
      await app.stop();
    }
  },
);
