import { writeFile } from "node:fs/promises";
import { messageOf } from "@scopeward/core";
import { EXIT, UsageError } from "../../output/exit.ts";
import { count, printable } from "../../output/terminal.ts";
import { divideIntoScopes } from "./coverage.ts";
import { draftFromUrl } from "./http-draft.ts";
import { checkCommonOptions, type InitOptions, refuseOptions, SIGN_IN_OPTIONS } from "./options.ts";
import { type Draft, starterYaml } from "./starter.ts";
import { draftFromCommand } from "./stdio/draft.ts";
import { classifyTools } from "./tools.ts";

/** A server's URL, or the program and arguments of a stdio server. */
export type Source = string | string[];

/** `argv` is the whole command line. Only what follows `--` is ever run, so that a mistyped URL is not. */
export function sourceOf(operands: string[], argv: readonly string[]): Source {
  const [first = ""] = operands;
  const afterDashes = argv.includes("--") ? argv.length - argv.indexOf("--") - 1 : 0;
  if (operands.length === 1 && (afterDashes === 0 || /^https?:\/\//i.test(first))) return first;
  if (operands.length > 0 && operands.length === afterDashes) return operands;
  throw new UsageError("Give one URL, or a command after --, as in: scopeward init -- npx -y my-server");
}

export async function init(source: Source, options: InitOptions): Promise<number> {
  const { yaml, notes, tools } = await generateManifests(source, options);
  for (const note of notes) console.error(note);
  if (options.output === undefined) process.stdout.write(yaml);
  else {
    await writeFile(options.output, yaml, { flag: "wx" }).catch((error) => {
      const cause = error.code === "EEXIST" ? "it exists, and is left as it is" : messageOf(error);
      throw new UsageError(`${options.output} cannot be written: ${cause}.`);
    });
    console.error(`Wrote ${options.output}, with ${count(tools, "tool")}. It grants nothing until you add a grant.`);
  }
  return EXIT.ok;
}

export async function generateManifests(
  source: Source,
  options: InitOptions,
): Promise<{ yaml: string; notes: string[]; tools: number }> {
  checkCommonOptions(options);
  const draft = await draftFrom(source, options);
  const { inventory } = draft;
  const { tools, notes: toolNotes } = classifyTools(inventory.toolLists, options.pin ?? false);
  const { read, write, notes: scopeNotes } = divideIntoScopes(tools, inventory.names);
  const notes = [...[...inventory.notes].map(printable), ...toolNotes, ...scopeNotes, ...draft.notes];
  const yaml = starterYaml(draft, options.namespace, { read, write, tools: tools.map(({ facts }) => facts) });
  return { yaml, notes, tools: tools.length };
}

function draftFrom(source: Source, options: InitOptions): Promise<Draft> {
  if (typeof source === "string") {
    refuseOptions(options, ["image"], "a command");
    return draftFromUrl(source, options);
  }
  refuseOptions(options, ["header", "remote", "inPod", ...SIGN_IN_OPTIONS], "a URL");
  return draftFromCommand(source, options);
}
