import { spawn } from "node:child_process";
import { printable } from "../../output/terminal.ts";
import type { LinkPrompt } from "./oauth/device-flow.ts";

/** If another process started the device flow more recently than this, it has already opened the browser. */
const RECENTLY_OPENED_MS = 30_000;

export function createLinkPrompt(resource: string, mayOpenBrowser: boolean): LinkPrompt {
  return ({ link, userCode, startedAt }, startedHere) => {
    console.error(`To connect to ${resource}, open this link and check that it shows the code ${printable(userCode)}:`);
    console.error(`  ${link}`);
    if (mayOpenBrowser && (startedHere || Date.now() - startedAt > RECENTLY_OPENED_MS)) openBrowser(link);
  };
}

function openerOf({ platform, env }: NodeJS.Process): string[] {
  if (platform === "linux" || platform.endsWith("bsd")) return env.DISPLAY || env.WAYLAND_DISPLAY ? ["xdg-open"] : [];
  if (env.SSH_CONNECTION) return [];
  if (platform === "win32") return ["rundll32", "url.dll,FileProtocolHandler"];
  return platform === "darwin" ? ["open"] : [];
}

export function openBrowser(link: string): void {
  const [program, ...args] = openerOf(process);
  if (!program || !/^https?:\/\//.test(link)) return;
  spawn(program, [...args, link], { stdio: "ignore", detached: true })
    .on("error", () => undefined)
    .unref();
}
