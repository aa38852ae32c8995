import { mkdir, readdir, rename, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { build, type Plugin } from "esbuild";
import { noticesOf } from "./notices.ts";

const root = join(import.meta.dirname, "..");
const outdir = join(root, "cli/dist");

/** Loads node:http lazily. An `import` would run all its getters, one of which loads Node's own copy of undici. */
const lazyBuiltins: Plugin = {
  name: "lazy node:http",
  setup: ({ onResolve, onLoad }) => {
    onResolve({ filter: /^node:http$/ }, ({ path }) => ({ path, namespace: "builtin" }));
    onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule("${path}");`,
    }));
  },
};

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: { scopeward: "cli/src/main.ts" },
  outdir,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node24",
  // Minify to save memory, but keep names for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  // Only `make coverage` needs source maps.
  sourcemap: process.env.SOURCE_MAPS ? "external" : false,
  // Optional native speed-ups of pg and ws.
  external: ["pg-native", "bufferutil", "utf-8-validate"],
  banner: {
    js: 'import { createRequire as bundleRequire } from "node:module"; const require = bundleRequire(import.meta.url);',
  },
  plugins: [lazyBuiltins],
  metafile: true,
  write: false,
});

const files = new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
files.set("package.json", '{"type":"module"}\n');
files.set("NOTICES", await noticesOf(Object.keys(metafile.inputs).map((input) => join(root, input))));
files.set("meta.json", JSON.stringify(metafile));

// Replace each file atomically, so that a command that starts during the build still finds a bundle.
await mkdir(outdir, { recursive: true });
for (const [name, text] of files) {
  await writeFile(join(outdir, `.${name}`), text);
  await rename(join(outdir, `.${name}`), join(outdir, name));
}
for (const name of await readdir(outdir)) if (!files.has(name)) await rm(join(outdir, name));
