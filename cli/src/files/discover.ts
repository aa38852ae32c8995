import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "@scopeward/core";
import { UsageError } from "../output/exit.ts";

export const STANDARD_INPUT = "-";

const MANIFEST = /\.(ya?ml|json)$/i;

/** Editors' swap files, `.git`, and the `..data` of a mounted ConfigMap all begin with a dot. */
export function isSkipped(name: string): boolean {
  return name.startsWith(".") || name === "node_modules";
}

/** Includes each named file whatever its extension, and the YAML and JSON files at any depth of each named folder. */
export async function discoverFiles(paths: readonly string[]): Promise<string[]> {
  const files: string[] = [];
  const visited = new Set<string>();

  async function visit(path: string, isNamed: boolean): Promise<void> {
    const isWanted = isNamed || MANIFEST.test(path);
    const stats = await stat(path).catch((error) => {
      if (isWanted)
        throw new UsageError(
          `${path} cannot be read: ${error.code === "ENOENT" ? "it does not exist" : messageOf(error)}`,
        );
    });
    if (!stats || (!stats.isDirectory() && !isWanted)) return;
    const real = await realpath(path).catch(() => path);
    if (visited.has(real)) return;
    visited.add(real);
    if (!stats.isDirectory()) files.push(path);
    else for (const name of (await readdir(path)).sort()) if (!isSkipped(name)) await visit(join(path, name), false);
  }

  for (const path of paths) {
    if (path === STANDARD_INPUT) files.push(path);
    else await visit(path, true);
  }
  return files;
}
