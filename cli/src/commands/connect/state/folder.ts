import { hash } from "node:crypto";
import type { Stats } from "node:fs";
import { chmod, mkdir, readdir, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { messageOf } from "@scopeward/core";
import { ConnectError } from "../errors.ts";

/** What a person is asked to approve. */
export interface AccessRequest {
  resource: string;
  scopes: string[];
  clientId: string | undefined;
  name: string;
}

const STATE_FILE_NAME = /-[0-9a-f]{12}-[0-9a-f]{8}\.json(\.lock|\.new)?$/;

export function defaultFolder(): string {
  const { XDG_STATE_HOME: base = "" } = process.env;
  return join(isAbsolute(base) ? base : join(homedir(), ".local/state"), "scopeward");
}

function prefixOf(resource: string): string {
  const host = new URL(resource).hostname.replace(/[^\w.-]/g, "_").slice(0, 100);
  return `${host}-${hash("sha256", resource).slice(0, 12)}-`;
}

/** One file for each set of scopes, so that a process that asks for few scopes never uses a wider token. */
export function pathOf(folder: string, { resource, clientId, scopes }: AccessRequest): string {
  const variant = hash("sha256", JSON.stringify([clientId ?? "", scopes])).slice(0, 8);
  return join(folder, `${prefixOf(resource)}${variant}.json`);
}

export async function pathsOf(folder: string, resource: string): Promise<string[]> {
  const names = (await readdir(folder)).filter((name) => name.startsWith(prefixOf(resource)) && name.endsWith(".json"));
  return names.map((name) => join(folder, name));
}

/** Throws if another user owns the file, because we could not make it private. */
export function isAccessibleToOthers({ uid, mode }: Stats): boolean {
  if (!process.getuid) return false;
  if (uid !== process.getuid()) throw new Error("it belongs to another user");
  return (mode & 0o077) !== 0;
}

export async function prepareFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const stats = await stat(folder);
    if (!isAccessibleToOthers(stats)) return;
    // Do not chmod a shared folder, such as a home folder or /tmp: that would lock others out of their files.
    const isShared = (stats.mode & 0o1000) !== 0 || (await readdir(folder)).some((name) => !STATE_FILE_NAME.test(name));
    if (isShared) throw new Error("others can open it, and it has other uses. Give --state a folder of its own");
    await chmod(folder, 0o700);
  } catch (error) {
    throw new ConnectError("state_unusable", `The state folder ${folder} cannot be used: ${messageOf(error)}.`);
  }
}
