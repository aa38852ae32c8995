import { once } from "node:events";
import { basename, resolve } from "node:path";
import type { Service } from "@scopeward/core";
import { watch } from "chokidar";
import { isSkipped } from "../../files/discover.ts";

/** Long enough for an editor that empties a file before it writes it, or writes another and renames that. */
const DEBOUNCE_MS = 80;

export async function watchFiles(paths: readonly string[], except: string, onChange: () => void): Promise<Service> {
  const roots = paths.map((path) => resolve(path));
  const isInside = (path: string): boolean => roots.some((root) => path.startsWith(root) && path !== root);
  const watcher = watch(roots, {
    ignoreInitial: true,
    ignored: (path) => path === except || (isInside(path) && isSkipped(basename(path))),
  });
  let timer: NodeJS.Timeout | undefined;
  const debounce = (): void => {
    clearTimeout(timer);
    timer = setTimeout(onChange, DEBOUNCE_MS);
  };
  watcher.on("all", debounce).on("error", debounce);
  await once(watcher, "ready");
  return {
    stop: () => {
      clearTimeout(timer);
      return watcher.close();
    },
  };
}
