import { createHash } from "node:crypto";
import { join } from "node:path";

/** A folder for each released version. Its keys and tokens were made for it, and are valid nowhere else. */
export const RECORDS = join(import.meta.dirname, "records");

export const digestOf = (text: string): string => createHash("sha256").update(text).digest("hex");
