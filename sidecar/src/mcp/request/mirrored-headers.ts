import { isUtf8 } from "node:buffer";
import type { IncomingHttpHeaders } from "node:http";
import { Refusal } from "../../platform/refusal.ts";
import type { Call, Message } from "./call.ts";

const ENCODED = /^=\?base64\?(.*)\?=$/;

export function decodeName(header: string): string | undefined {
  const base64 = ENCODED.exec(header)?.[1];
  // Node reads other bytes as latin1, and a server may read them as UTF-8.
  if (base64 === undefined) return /^[\t -~]*$/.test(header) ? header : undefined;
  const bytes = Buffer.from(base64, "base64");
  return bytes.toString("base64") === base64 && isUtf8(bytes) ? bytes.toString("utf8") : undefined;
}

export function encodeName(name: string): string {
  return /^[!-~]+$/.test(name) && !ENCODED.test(name) ? name : `=?base64?${Buffer.from(name).toString("base64")}?=`;
}

/**
 * Policy is applied to the body, and a server may route by these headers, so the two must agree in every revision. A
 * stateless request must also have the headers. `Mcp-Param-*` is left to the server, which has the tool's schema.
 */
export function checkMirroredHeaders(headers: IncomingHttpHeaders, { messages }: Call): void {
  for (const message of messages) {
    const { id, version, name, method, targets, mirrored } = message;
    const isRequired = message.isStateless && id !== undefined;
    if (version !== undefined) check(headers["mcp-protocol-version"], "MCP-Protocol-Version", version, isRequired);
    check(headers["mcp-method"], "Mcp-Method", name, isRequired);
    const named = mirrored ?? (method?.isCustom ? undefined : targets[0]?.name);
    if (named !== undefined)
      check(headers["mcp-name"], "Mcp-Name", named, isRequired && mirrored !== undefined, decodeName);
  }
}

function check(
  header: string | string[] | undefined,
  title: string,
  expected: Message["name"],
  isRequired: boolean | undefined,
  decode: (text: string) => string | undefined = String,
): void {
  if (header === undefined ? !isRequired : decode(String(header)) === expected) return;
  const message = `The header ${title} ${header === undefined ? "is missing" : "is not what the body says"}.`;
  throw new Refusal("header_mismatch", { message });
}
