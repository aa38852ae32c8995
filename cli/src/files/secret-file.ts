import { readFile } from "node:fs/promises";
import { messageOf } from "@scopeward/core";
import { UsageError } from "../output/exit.ts";
import { decodeText } from "./decode.ts";

export async function readSecretFile(path: string): Promise<string> {
  const decoded = await readFile(path).then(decodeText, (error) => ({ problem: messageOf(error) }));
  if ("problem" in decoded) throw new UsageError(`${path} cannot be read: ${decoded.problem}`);
  return decoded.text;
}
