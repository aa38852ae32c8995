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
