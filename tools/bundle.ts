import { basename, join } from "node:path";
import { build, type Plugin } from "esbuild";
import { bundleMiddleware } from "./bundle-middleware.ts";
import { noticesOf } from "./notices.ts";
import { replaceFiles } from "./output-folder.ts";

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

await replaceFiles(outdir, files);
await bundleMiddleware(root);
