import { entriesOf, isArray, isObject, stringOf } from "../../../mcp/client/json-slices.ts";
import { decodeName } from "../../../mcp/request/mirrored-headers.ts";
import { quote, Refusal } from "../../../platform/refusal.ts";
import { memberAt, type RpcMessage } from "../process/message.ts";

// A tool's schema can ask clients to repeat an argument in a header, on which a load balancer may route. The HTTP server
// must check that the two agree, and for a stdio process that server is the sidecar.

const ANNOTATION = "x-mcp-header";
const MAX_DEPTH = 16;

export interface ParamHeader {
  name: string;
  /** The argument's place in `arguments`. */
  path: string[];
}

export function paramHeadersIn(tool: Buffer): ParamHeader[] {
  return tool.includes(ANNOTATION) ? annotationsIn(memberAt(tool, "inputSchema"), []) : [];
}

function annotationsIn(schema: Buffer | undefined, path: string[]): ParamHeader[] {
  const name = path.length > 0 ? stringOf(memberAt(schema, ANNOTATION)) : undefined;
  if (name !== undefined) return [{ name: `Mcp-Param-${name}`, path }];
  if (path.length >= MAX_DEPTH) return [];
  return [...entriesOf(memberAt(schema, "properties"))].flatMap(([key, , inner]) =>
    key === undefined ? [] : annotationsIn(inner, [...path, key]),
  );
}

/** Throws a Refusal unless each header is present exactly when its argument is, and has its value. */
export function checkParamHeaders(
  { params }: RpcMessage,
  expected: readonly ParamHeader[],
  headerOf: (name: string) => string | undefined,
): void {
  for (const { name, path } of expected) {
    const header = headerOf(name.toLowerCase());
    const json = memberAt(params, "arguments", ...path);
    // An object or an array cannot be in a header. The server refuses it by its schema.
    const value: unknown = json && !isObject(json) && !isArray(json) ? JSON.parse(json.toString()) : undefined;
    if (header === undefined ? value === undefined : isSame(decodeName(header), value)) continue;
    const message = `The header ${quote(name)} ${header === undefined ? "is missing" : "is not what the body says"}.`;
    throw new Refusal("header_mismatch", { message, wasDelivered: false });
  }
}

function isSame(text: string | undefined, value: unknown): boolean {
  if (text === undefined || value === undefined) return false;
  return typeof value === "number" ? /^-?\d+(\.\d+)?$/.test(text) && Number(text) === value : text === String(value);
}
