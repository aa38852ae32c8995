import { printable } from "../../output/terminal.ts";

/** Why a scope cannot list this name exactly, if it cannot. */
export function nameProblem(name: unknown, kind: string, maxLength: number): string | undefined {
  if (typeof name !== "string" || name === "") return "it has no name";
  if (name.includes("*")) return `in a scope, the * in its name would match other ${kind}s`;
  if (name.length > maxLength) return `its name is longer than ${maxLength} characters`;
  return /[\p{C}\p{Zl}\p{Zp}]/u.test(name) ? "its name has a character that a reviewer cannot see" : undefined;
}

export function omissionNote(name: unknown, kind: string, problem: string): string {
  return `The ${kind} ${quoteName(name)} is left out, and so refused: ${problem}.`;
}

export function quoteName(name: unknown): string {
  return printable(String(JSON.stringify(name)).slice(0, 80));
}

/** The name of the resources: the one that was given, or else what the server calls itself. */
export function nameOf(given: string | undefined, title: string | undefined): string {
  const words = (title?.split("/").at(-1) ?? "").toLowerCase().replace(/[^a-z0-9]+/g, "-");
  return given ?? /[a-z]([-a-z0-9]{0,51}[a-z0-9])?/.exec(words)?.[0] ?? "my-server";
}
