import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../harness/process.ts";

const page = readFileSync(join(ROOT, "docs/architecture.md"), "utf8");

it("names only files and folders that exist", () => {
  const paths = [...page.matchAll(/`([\w-]+\/(?:src|templates)\/[^`]*|tools\/[^`]*)`/g)].map(([, path]) => path);
  expect(paths.length).toBeGreaterThan(50);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

it("gives the file that declares each check", () => {
  const rows = [...page.matchAll(/\| `(\w+)` \| `(\S+\.ts)` \|$/gm)];
  const isDeclared = ([, name, path]: string[]) =>
    new RegExp(`^export (async function|function|class|const) ${name}\\b`, "m").test(
      readFileSync(join(ROOT, path), "utf8"),
    );
  expect(rows.length).toBeGreaterThan(10);
  expect(rows.filter((row) => !isDeclared(row)).map(([row]) => row)).toEqual([]);
});
