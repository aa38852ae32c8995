import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT, run } from "../harness/process.ts";

const { outputs } = JSON.parse(readFileSync(join(ROOT, "middleware/dist/meta.json"), "utf8"));

it("bundles only the middleware, core's token code and three libraries, and imports only Node's own modules", () => {
  const sources = Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const owners = new Set(sources.map((source) => source.split("node_modules/").at(-1).split("/")[0]));
  expect([...owners].sort()).toEqual(["core", "jose", "lru-cache", "middleware", "zod"]);
  const imports = Object.values(outputs).flatMap((output) => output.imports.filter(({ external }) => external));
  expect(imports.filter(({ path }) => !path.startsWith("node:"))).toEqual([]);
});

it("resolves from the checkout with require, and hides no other file of the package", async () => {
  const script = `
    for (const path of ["package.json", "bin/scopeward"]) require.resolve("scopeward/" + path);
    ["express", "fastify", "hono"].map((name) => typeof require("scopeward/" + name).requireAuth).join()`;
  const { stdout, stderr } = await run(process.execPath, ["--input-type=commonjs", "--print", script], { cwd: ROOT });
  expect([stdout.trim(), stderr]).toEqual(["function,function,function", ""]);
});
