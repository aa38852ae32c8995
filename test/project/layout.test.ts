import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { LAYERS } from "../../.dependency-cruiser.mjs";
import { ROOT, run } from "../harness/process.ts";
import { scratchFolder, untilTestEnds } from "../harness/scratch.ts";

const { outputs } = JSON.parse(readFileSync(join(ROOT, "cli/dist/meta.json"), "utf8"));

it("bundles zod in English only, which one `import { z }` in place of `import * as z` would undo", () => {
  const sources = Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs));
  expect(sources.flatMap((source) => /zod\/v4\/locales\/(.*)/.exec(source)?.[1] ?? [])).toEqual(["en.js"]);
});

it("loads no database, Redis, Kubernetes or HTTP client, and no web framework, in a sidecar", () => {
  const sourcesLoadedBy = (entry: string) => {
    const chunks = new Set(
      Object.keys(outputs).filter((name) =>
        ["cli/src/main.ts", "cli/src/program.ts", entry].includes(outputs[name].entryPoint),
      ),
    );
    for (const chunk of chunks)
      for (const { path, kind, external } of outputs[chunk].imports)
        if (kind === "import-statement" && !external) chunks.add(path);
    return [...chunks].flatMap((chunk) => Object.keys(outputs[chunk].inputs));
  };
  const isClient = (source: string) => /node_modules\/(pg|kysely|ioredis|@kubernetes|undici|fastify)\//.test(source);
  expect(sourcesLoadedBy("sidecar/src/main/index.ts")).toContain("sidecar/src/pipeline/pipeline.ts");
  expect(sourcesLoadedBy("sidecar/src/main/index.ts").filter(isClient)).toEqual([]);
  // The SSRF guard is loaded on the first connection to a remote server.
  expect(sourcesLoadedBy("sidecar/src/main/index.ts").filter((source) => source.includes("ipaddr.js"))).toEqual([]);
  expect(sourcesLoadedBy("operator/src/main/index.ts").some(isClient)).toBe(true);
});

it.each([
  ["crds", "@scopeward/core", false],
  ["core", "@scopeward/crds", true],
  ["core", "@scopeward/auth-server", false],
  ["sidecar", "@scopeward/core", true],
  ["sidecar", "@scopeward/crds", false],
  ["sidecar", "pg", false],
  ["sidecar", "../../auth-server/src/main/index.ts", false],
  ["middleware", "@scopeward/core/tokens", true],
  ["middleware", "@scopeward/core", false],
  ["auth-server", "@scopeward/operator", false],
  ["operator", "@scopeward/auth-server/catalog", true],
  ["operator", "@scopeward/auth-server", false],
])("has the linter say whether %s may import %s: %s", async (folder, specifier, isAllowed) => {
  const cwd = scratchFolder(untilTestEnds());
  copyFileSync(join(ROOT, "biome.json"), join(cwd, "biome.json"));
  mkdirSync(join(cwd, folder, "src"), { recursive: true });
  writeFileSync(join(cwd, folder, "src/a.ts"), `export * from "${specifier}";\n`);
  const { code, stderr } = await run(join(ROOT, "node_modules/.bin/biome"), ["lint", "--vcs-enabled=false"], { cwd });
  expect([code === 0, stderr.includes("noRestrictedImports")]).toEqual([isAllowed, !isAllowed]);
});

const PACKAGES = ["crds", "core", "sidecar", "auth-server", "operator", "middleware", "cli"];

it.each(PACKAGES)("keeps the top of %s/src to 12 entries, each of which is in a layer", (name) => {
  const entries = readdirSync(join(ROOT, name, "src"));
  expect(entries.length).toBeLessThanOrEqual(12);
  expect(entries.filter((entry) => !entry.endsWith(".test.ts")).sort()).toEqual(LAYERS[name].flat().sort());
});

const typeFrom = (path: string) => `import type { T } from "${path}";\nexport type U = T;\n`;

it.each([
  ["a lower layer", { "sidecar/src/authz/a.ts": typeFrom("../mcp/b.ts"), "sidecar/src/mcp/b.ts": "" }, undefined],
  [
    "a higher layer",
    { "sidecar/src/mcp/a.ts": typeFrom("../authz/b.ts"), "sidecar/src/authz/b.ts": "" },
    "against-the-layers",
  ],
  [
    "a layer beside it",
    { "core/src/policy/a.ts": typeFrom("../runtime/b.ts"), "core/src/runtime/b.ts": "" },
    "against-the-layers",
  ],
  [
    "its own importer",
    { "cli/src/files/a.ts": typeFrom("./b.ts"), "cli/src/files/b.ts": typeFrom("./a.ts") },
    "import-cycle",
  ],
  [
    "another controller",
    { "operator/src/controllers/client/a.ts": typeFrom("../server/b.ts"), "operator/src/controllers/server/b.ts": "" },
    "controllers-import-each-other",
  ],
])("has the layer check judge a type-only import from %s", async (_title, files, violation) => {
  const cwd = scratchFolder(untilTestEnds());
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  const args = ["--config", join(ROOT, ".dependency-cruiser.mjs"), ...Object.keys(files)];
  const { code, stdout } = await run(join(ROOT, "node_modules/.bin/depcruise"), args, { cwd });
  expect([code, /error ([\w-]+):/.exec(stdout)?.[1]]).toEqual([violation ? 1 : 0, violation]);
});
