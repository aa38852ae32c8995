import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { parseAllDocuments } from "yaml";
import { generateManifests, sourceOf } from "../../cli/src/commands/init/command.ts";
import { checkFiles } from "../../cli/src/files/check.ts";
import { Process, ROOT, run, SCOPEWARD } from "../harness/process.ts";
import { scratchFolder, untilTestEnds } from "../harness/scratch.ts";
import { fileWith } from "./tickets.ts";

const official = (name: string) => [
  process.execPath,
  join(ROOT, `test/node_modules/@modelcontextprotocol/server-${name}/dist/index.js`),
];

/** A server with one tool. `before` runs first, and `refuses` decides which requests get an error. */
function script(before = "", refuses = "false"): string[] {
  const file = join(scratchFolder(untilTestEnds()), "server.cjs");
  writeFileSync(
    file,
    `${before}
    require("readline").createInterface(process.stdin).on("line", (line) => {
      const { id, method, params } = JSON.parse(line);
      const result = method === "initialize" ? { capabilities: { tools: {} } } : { tools: [{ name: "one" }] };
      const answer = ${refuses} ? { error: { code: -32601, message: "no" } } : { result };
      if (id) console.log(JSON.stringify({ jsonrpc: "2.0", id, ...answer }));
    });`,
  );
  return [process.execPath, file];
}

async function serverIn(yaml: string) {
  const { manifests, problems } = await checkFiles([fileWith(yaml)]);
  expect(problems).toEqual([]);
  return manifests.servers[0];
}

/** Code that starts a child which ignores SIGTERM, and a function that lists those of both that still run. */
function withStubbornChild() {
  const file = join(scratchFolder(untilTestEnds()), "pids");
  const code = `const child = require("child_process").spawn("sh", ["-c", "trap '' TERM; sleep 60"], { stdio: "inherit" });
    require("fs").appendFileSync(${JSON.stringify(file)}, process.pid + " " + child.pid + " ");`;
  const started = () => (existsSync(file) ? readFileSync(file, "utf8").trim().split(" ") : []);
  const running = async () => (await run("ps", ["-o", "stat=", "-p", started().join(",")])).stdout.match(/^ *[^Z\s]/gm);
  return { code, started, running };
}

it("gives the command the user's environment, without Scopeward's own variables", async () => {
  const file = join(scratchFolder(untilTestEnds()), "environment");
  const command = script(`require("fs").writeFileSync(${JSON.stringify(file)}, Object.keys(process.env).join(" "));`);
  const env = { SCOPEWARD_CLIENT_SECRET: "a", DATABASE_URL: "b", VENDOR_KEY: "c" };
  expect((await run(SCOPEWARD, ["init", "--name", "s", "--", ...command], { env })).code).toBe(0);
  const names = readFileSync(file, "utf8").split(" ");
  expect(names.filter((name) => name in env)).toEqual(["VENDOR_KEY"]);
});

it("writes the filesystem server's resources and Deployment, and keeps clients' roots from it", async () => {
  const command = [...official("filesystem"), scratchFolder(untilTestEnds())];
  const options = ["--name", "files", "-n", "team", "--pin", "--image", "node:24-slim"];
  const { code, stdout } = await run(SCOPEWARD, ["init", ...options, "--", ...command]);
  const { spec } = await serverIn(stdout);
  expect([code, spec.upstream]).toMatchObject([0, { transport: "Stdio", command, hideRoots: true }]);
  expect(stdout).toMatch(/# The server asks clients for their roots.*\n +hideRoots/);
  expect(spec.scopes[0].tools).toContain("read_text_file");
  expect(spec.tools).toContainEqual({ name: "write_file", risk: "High", digest: expect.stringMatching(/^sha256:/) });

  const deployment = parseAllDocuments(stdout)[1].toJS();
  expect(deployment).toMatchObject({ kind: "Deployment", metadata: { name: "files", namespace: "team" } });
  expect(deployment.spec.template).toMatchObject({
    metadata: { labels: { "scopeward.dev/server": "files" } },
    spec: {
      automountServiceAccountToken: false,
      securityContext: { runAsNonRoot: true, seccompProfile: { type: "RuntimeDefault" } },
      containers: [
        {
          image: "node:24-slim",
          env: [{ name: "HOME", value: "/home/mcp" }],
          securityContext: { readOnlyRootFilesystem: true, capabilities: { drop: ["ALL"] } },
          volumeMounts: [{ mountPath: "/home/mcp" }, { mountPath: "/tmp" }],
        },
      ],
    },
  });
});

it("lists what the reference server shows only to clients with capabilities", async () => {
  const { metadata, spec } = await serverIn((await generateManifests(official("everything"), {})).yaml);
  expect(metadata.name).toBe("everything");
  expect(spec.tools.map(({ name }) => name)).toEqual(expect.arrayContaining(["echo", "trigger-elicitation-request"]));
  expect(spec.scopes[0].prompts).toContain("simple-prompt");
});

it("lists a server of 2026-07-28 that has no handshake, and keeps its arguments as text", async () => {
  const odd = [
    "$(HOME)",
    "--flag",
    "-",
    "8080",
    "1e3",
    "0o7",
    "on",
    "N",
    "~",
    "",
    "a: b #c",
    " x\n\ty ",
    "\u0085\u2028",
  ];
  const command = [...script("", "!params._meta"), ...odd];
  const { yaml } = await generateManifests(command, {});
  const { spec } = await serverIn(yaml);
  expect([spec.upstream.command, spec.upstream.hideRoots, spec.tools.length]).toEqual([command, undefined, 1]);
  expect(parseAllDocuments(yaml, { version: "1.2" })[0].toJS().spec.upstream.command).toEqual(command);
  expect(yaml).toMatch(/^[\n -~]*$/);
});

it("lists a server on the official SDK that refuses every older revision", async () => {
  const sdk = join(ROOT, "test/node_modules/@modelcontextprotocol/server/dist");
  const code = `const { McpServer } = require(${JSON.stringify(`${sdk}/index.cjs`)});
    require(${JSON.stringify(`${sdk}/stdio.cjs`)}).serveStdio(() => {
      const server = new McpServer({ name: "new", version: "1" });
      server.registerTool("now", { annotations: { readOnlyHint: true } }, () => ({ content: [] }));
      return server;
    }, { legacy: "reject" });`;
  const { spec } = await serverIn((await generateManifests([process.execPath, "-e", code], {})).yaml);
  expect(spec.tools).toEqual([{ name: "now", risk: "Low" }]);
});

it("reads past a banner, and leaves no process behind", async () => {
  const { code, started, running } = withStubbornChild();
  const { notes, tools } = await generateManifests(script(`${code} console.log("Hello!");`), {});
  expect([tools, notes[0]]).toEqual([1, 'The server writes text that is not JSON-RPC to stdout: "Hello!".']);
  expect(started().length).toBeGreaterThan(1);
  await expect.poll(running).toBeNull();
});

it("stops the server when it is interrupted", async () => {
  const { code, started, running } = withStubbornChild();
  const init = new Process(SCOPEWARD, ["init", "--", ...script(`${code} return;`)]);
  await expect.poll(() => started().length, { timeout: 20_000 }).toBe(2);
  expect(await running()).toHaveLength(2);
  expect(await init.stop("SIGINT")).toBe(130);
  await expect.poll(running).toBeNull();
});

it.each([
  [
    'console.error("API_KEY is \\x1b[1mnot set"); process.exit(3);',
    /exited with code 3 before it answered initialize\.\n.*\n {2}API_KEY is \?\[1mnot set$/,
  ],
  ['process.kill(process.pid, "SIGKILL");', /it was ended by SIGKILL/],
  ['return void setInterval(() => console.log("x".repeat(200000)), 1);', /more than 1 MiB that is not JSON-RPC/],
  ['return void process.stdout.write("x".repeat(17 << 20));', /a line longer than the limit of 16 MiB/],
])("names the cause when the server runs %s", async (before, message) => {
  await expect(generateManifests(script(before), {})).rejects.toThrow(message);
});

it("names the cause when the server hangs, is missing, or is given wrongly", async () => {
  const prompting = ["sh", "-c", "printf 'Proceed? '; sleep 60"];
  await expect(generateManifests(prompting, { timeout: 1 })).rejects.toThrow(/within 1 s.*\n.*stdout: "Proceed\? "/);
  await expect(generateManifests(["no-such-program"], {})).rejects.toThrow(
    /no-such-program .*: the program was not found/,
  );
  await expect(generateManifests([fileWith("")], {})).rejects.toThrow(/the program is not executable/);
  await expect(generateManifests([""], {})).rejects.toThrow(/upstream.command must begin with the name of a program/);
  await expect(generateManifests(["x"], { header: ["A: b"] })).rejects.toThrow("--header is only for a URL.");
  await expect(generateManifests(["x"], { image: "a b" })).rejects.toThrow(/^--image must be/);
  await expect(generateManifests("http://a/", { image: "a" })).rejects.toThrow("--image is only for a command.");
});

it("runs only what follows --", () => {
  expect(sourceOf(["server"], ["init", "server"])).toBe("server");
  expect(sourceOf(["http://a/"], ["init", "--", "http://a/"])).toBe("http://a/");
  expect(sourceOf(["a", "--", "b"], ["init", "--", "a", "--", "b"])).toEqual(["a", "--", "b"]);
  expect(() => sourceOf(["npx", "a"], ["init", "npx", "a"])).toThrow(/a command after --/);
  expect(() => sourceOf(["http://a/", "b"], ["init", "http://a/", "--", "b"])).toThrow(/a command after --/);
});
