import { readFile } from "node:fs/promises";
import { messageOf } from "@scopeward/core";
import { UsageError } from "../output/exit.ts";
import { decodeText } from "./decode.ts";

export async function readSecretFile(path: string): Promise<string> {
  const decoded = await readFile(path).then(decodeText, (error) => ({ fault: messageOf(error) }));
  if ("fault" in decoded) throw new UsageError(`${path} cannot be read: ${decoded.fault}`);
  return decoded.text;
}
