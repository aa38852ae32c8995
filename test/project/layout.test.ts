import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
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
