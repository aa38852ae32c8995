import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { ROOT } from "../../harness/process.ts";

/** The chart's default. */
export const SCOPEWARD_IMAGE = "localhost/scopeward:0.1.0";
export const TOOLS_IMAGE = "localhost/scopeward-e2e:local";
export const UVX_IMAGE = "localhost/scopeward-e2e-uvx:local";
/** It has no shell and no glibc. */
export const MUSL_IMAGE = "localhost/scopeward-e2e-musl:local";

/** buildah is for the local cluster, whose base images test/cluster/build.sh makes. */
const localImage = (name: string) => `docker-archive:${homedir()}/.cache/scopeward-cluster/images/${name}.tar`;
const BASE_IMAGES = {
  docker: { node: "node:24-slim", python: "python:3.13-slim-trixie" },
  buildah: { node: localImage("node"), python: localImage("python") },
};

const FIXTURES = join(ROOT, "test/e2e/fixtures");
/** fixtures/stdio/install.sh fills it. */
const DOWNLOADS = join(ROOT, "node_modules/.cache/e2e-stdio");

export function execute(command: string, ...args: string[]): void {
  execFileSync(command, args, { stdio: ["ignore", "ignore", "inherit"] });
}

const packageFolder = (name: string) => join(ROOT, "test/node_modules/@modelcontextprotocol", name);

const BUNDLE: BuildOptions = {
  bundle: true,
  format: "esm",
  platform: "node",
  banner: {
    js: 'import { createRequire as bundleRequire } from "node:module"; const require = bundleRequire(import.meta.url);',
  },
};

/** The fixtures, and server-everything for each transport, each as one file. */
async function bundleTools(outdir: string): Promise<void> {
  const everything = join(packageFolder("server-everything"), "dist");
  const entryPoints = {
    server: join(FIXTURES, "server.js"),
    caller: join(FIXTURES, "caller.js"),
    registry: join(FIXTURES, "registry.js"),
    "everything/index": join(everything, "transports/streamableHttp.js"),
    "everything/stdio": join(everything, "transports/stdio.js"),
  };
  await build({ ...BUNDLE, entryPoints, outdir });
  cpSync(join(everything, "docs"), join(outdir, "docs"), { recursive: true, dereference: true });
  cpSync(join(DOWNLOADS, "npm"), join(outdir, "npm"), { recursive: true });
  writeFileSync(join(outdir, "package.json"), '{"type":"module"}');
}

/** Packs server-filesystem as one file with no dependencies, for fixtures/registry.js. Resolves to that file. */
async function packFilesystemServer(folder: string): Promise<string> {
  const source = packageFolder("server-filesystem");
  const { name, version, bin, type } = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
  const outfile = join(folder, "package/dist/index.js");
  await build({ ...BUNDLE, entryPoints: [join(source, "dist/index.js")], outfile });
  writeFileSync(join(folder, "package/package.json"), JSON.stringify({ name, version, bin, type }));
  execute("tar", "-czf", join(folder, "package.tgz"), "-C", folder, "package");
  return outfile;
}

/** Builds the images from their Dockerfiles, and resolves to their archives. */
export async function buildImages(builder: "docker" | "buildah", folder: string): Promise<string[]> {
  const [tools, stdio] = [join(folder, "tools"), join(DOWNLOADS, "context")];
  execute(join(FIXTURES, "stdio/install.sh"));
  await bundleTools(tools);
  cpSync(await packFilesystemServer(join(tools, "registry")), join(stdio, "filesystem.mjs"));
  const { node, python } = BASE_IMAGES[builder];
  const images = [
    [SCOPEWARD_IMAGE, node, join(ROOT, "deploy/Dockerfile"), ROOT],
    [TOOLS_IMAGE, node, join(FIXTURES, "Dockerfile"), tools],
    [UVX_IMAGE, python, join(FIXTURES, "stdio/Dockerfile"), "--target=uvx", stdio],
    [MUSL_IMAGE, python, join(FIXTURES, "stdio/Dockerfile"), "--target=musl", stdio],
  ];
  return images.map(([image, base, file, ...rest], index) => {
    const archive = join(folder, `${index}.tar`);
    const options = ["--quiet", "--file", file, "--build-arg", `BASE_IMAGE=${base}`, "--tag", image, ...rest];
    if (builder === "docker") {
      execute("docker", "build", ...options);
      execute("docker", "save", "--output", archive, image);
    } else {
      execute("buildah", "build", "--isolation=chroot", ...options);
      execute("buildah", "push", "--quiet", image, `docker-archive:${archive}:${image}`);
      execute("buildah", "rmi", image);
    }
    return archive;
  });
}
