import { constants } from "node:os";
import { messageOf } from "@scopeward/core";
import { CommandFailed } from "../../../output/exit.ts";
import { printable } from "../../../output/terminal.ts";
import { Inventory } from "../inventory.ts";
import { quoteName } from "../names.ts";
import type { ServerProcess } from "./server-process.ts";
import { StdioSender } from "./stdio-sender.ts";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface InspectedCommand {
  inventory: Inventory;
  hasAskedForRoots: boolean;
}

/** Runs the command on this machine, and lists what it offers. No process of its group is left when this settles. */
export async function inspectCommand(command: readonly string[], timeoutSeconds: number): Promise<InspectedCommand> {
  const sender = new StdioSender(command);
  const inventory = new Inventory();
  const finished = new AbortController();
  const timedOut = new Error(
    `it did not answer within ${timeoutSeconds} s. It must speak MCP on stdio, or need a longer --timeout`,
  );
  const deadline = setTimeout(() => finished.abort(timedOut), timeoutSeconds * 1000);
  const stopWatching = onExit(() => sender.process?.kill());
  try {
    await inventory.readAll({ send: sender.send, signal: finished.signal }, () => sender.awaitRootsRequest());
    const { banner } = sender.process ?? {};
    if (banner) inventory.notes.add(`The server writes text that is not JSON-RPC to stdout: ${quoteName(banner)}.`);
    return { inventory, hasAskedForRoots: sender.hasAskedForRoots };
  } catch (error) {
    const summary = `The tools of ${command[0]} cannot be listed: ${messageOf(error)}.`;
    throw new CommandFailed([summary, ...outputOf(sender.process)].map(printable).join("\n"));
  } finally {
    clearTimeout(deadline);
    finished.abort();
    await sender.stop();
    stopWatching();
  }
}

function outputOf(process: ServerProcess | undefined): string[] {
  const stdout = process?.banner || process?.unfinishedOutput;
  const stderr = process?.stderr.trim();
  return [
    ...(stdout ? [`It wrote text that is not JSON-RPC to stdout: ${quoteName(stdout.slice(0, 100))}`] : []),
    ...(stderr ? ["Its stderr ends with:", ...stderr.split(/\r?\n/).map((line) => `  ${line}`)] : []),
  ];
}

/** The server has a process group of its own, so Ctrl-C does not reach it. */
function onExit(cleanUp: () => void): () => void {
  const exit = (signal: NodeJS.Signals): never => process.exit(128 + constants.signals[signal]);
  process.on("exit", cleanUp);
  for (const signal of ENDING_SIGNALS) process.on(signal, exit);
  return () => {
    process.off("exit", cleanUp);
    for (const signal of ENDING_SIGNALS) process.off(signal, exit);
  };
}
