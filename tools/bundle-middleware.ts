import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { type BuildOptions, build } from "esbuild";
import { noticesOf } from "./notices.ts";
import { replaceFiles } from "./output-folder.ts";

const FRAMEWORKS = ["express", "fastify", "hono"];

/** Builds `scopeward/express`, `scopeward/fastify` and `scopeward/hono`, as ESM and as CommonJS, with their types. */
export async function bundleMiddleware(root: string): Promise<void> {
  const outdir = join(root, "middleware/dist");
  const options = {
    absWorkingDir: root,
    entryPoints: FRAMEWORKS.map((name) => `middleware/src/${name}.ts`),
    outdir,
    bundle: true,
    platform: "node",
    // It runs on the user's Node, and not on the one that the package brings.
    target: "node20",
    metafile: true,
    write: false,
  } satisfies BuildOptions;
  const [esm, cjs] = await Promise.all([
    build({ ...options, format: "esm", splitting: true }),
    build({ ...options, format: "cjs", outExtension: { ".js": ".cjs" } }),
  ]);

  const files = new Map([...esm.outputFiles, ...cjs.outputFiles].map(({ path, text }) => [basename(path), text]));
  for (const [name, declarations] of await declarationsOf(root, [...FRAMEWORKS, "types"])) {
    files.set(`${name}.d.ts`, declarations.replaceAll("./types.ts", "./types.js"));
    files.set(`${name}.d.cts`, declarations.replaceAll("./types.ts", "./types.cjs"));
  }
  const bundled = Object.values(esm.metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  files.set("package.json", '{"type":"module"}\n');
  files.set("NOTICES", await noticesOf(bundled.map((input) => join(root, input))));
  files.set("meta.json", JSON.stringify({ outputs: { ...esm.metafile.outputs, ...cjs.metafile.outputs } }));
  await replaceFiles(outdir, files);
}

/** The declarations of each public file, by its name. tsc reads each file alone, so each export needs an explicit type. */
async function declarationsOf(root: string, names: string[]): Promise<Map<string, string>> {
  const folder = await mkdtemp(join(tmpdir(), "scopeward-types-"));
  try {
    const flags = ["--ignoreConfig", "--declaration", "--emitDeclarationOnly", "--noCheck", "--noResolve"];
    const sources = names.map((name) => `middleware/src/${name}.ts`);
    const args = [...flags, "--rootDir", "middleware/src", "--outDir", folder, ...sources];
    await promisify(execFile)(join(root, "node_modules/.bin/tsc"), args, { cwd: root });
    return new Map(names.map((name) => [name, readFileSync(join(folder, `${name}.d.ts`), "utf8")]));
  } finally {
    await rm(folder, { recursive: true });
  }
}
