import { stringOf } from "../../../mcp/client/json-slices.ts";
import { FIRST_STATELESS_REVISION } from "../../../mcp/request/call.ts";
import { Refusal } from "../../../platform/refusal.ts";
import { memberAt, messageWith, type RpcMessage, withMembers } from "../process/message.ts";
import type { ServerProcess } from "../process/server-process.ts";

export const META = {
  version: "io.modelcontextprotocol/protocolVersion",
  capabilities: "io.modelcontextprotocol/clientCapabilities",
  clientInfo: "io.modelcontextprotocol/clientInfo",
  logLevel: "io.modelcontextprotocol/logLevel",
  serverInfo: "io.modelcontextprotocol/serverInfo",
} as const;

export const SIDECAR_INFO = { name: "scopeward-sidecar", version: "1" };
const SESSION_REVISIONS = ["2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25"];

/** The params of `initialize` for a process that all callers share. No caller's capabilities or name may shape it. */
export const NEUTRAL_HANDSHAKE: Buffer = Buffer.from(
  JSON.stringify({ protocolVersion: SESSION_REVISIONS.at(-1), capabilities: {}, clientInfo: SIDECAR_INFO }),
);

export const DISCOVER_PARAMS: string = JSON.stringify({
  _meta: { [META.version]: FIRST_STATELESS_REVISION, [META.capabilities]: {}, [META.clientInfo]: SIDECAR_INFO },
});

/** Under a minute, which is when the SDKs' clients give up. So the caller gets the cause, and not a time-out of its own. */
export function startTimeoutMs(idleTimeoutMs: number): number {
  return Math.min(Math.max(idleTimeoutMs, 10_000), 50_000);
}

/** The params of a client's `initialize`, as a process is to get them. Throws a Refusal if they are unusable. */
export function handshakeOf({ params }: RpcMessage, hidesRoots: boolean): Buffer {
  if (!params || stringOf(memberAt(params, "protocolVersion")) === undefined)
    throw new Refusal("invalid_params", { message: "params.protocolVersion must be a string." }).beforeDelivery();
  const capabilities = memberAt(params, "capabilities");
  return withMembers(params, hidesRoots ? { capabilities: withMembers(capabilities, { roots: undefined }) } : {});
}

/** The params of `initialize` for a stateless client whose server needs a handshake. Only what can be translated is declared. */
export function handshakeForStateless({ params }: RpcMessage, hidesRoots: boolean): Buffer {
  const declared = (name: string): Buffer | undefined => memberAt(params, "_meta", META.capabilities, name);
  const capabilities = withMembers(undefined, {
    sampling: declared("sampling"),
    elicitation: declared("elicitation"),
    roots: hidesRoots ? undefined : declared("roots"),
  });
  const clientInfo = memberAt(params, "_meta", META.clientInfo) ?? JSON.stringify(SIDECAR_INFO);
  return withMembers(NEUTRAL_HANDSHAKE, { capabilities, clientInfo });
}

/** The sidecar completes the handshake itself, because it may have to repeat it when it replaces a process. */
export async function initialize(process: ServerProcess, params: Buffer, timeoutMs: number): Promise<RpcMessage> {
  const answer = await process.ask("initialize", params, timeoutMs);
  if (!answer.error) process.write(messageWith({ method: '"notifications/initialized"' }));
  return answer;
}

/** The result for a session that joins an initialized process. A client refuses a revision that is newer than its own. */
export function resultForSession(result: Buffer | undefined, handshake: Buffer): Buffer {
  const wanted = stringOf(memberAt(handshake, "protocolVersion")) ?? "";
  const agreed = stringOf(memberAt(result, "protocolVersion")) ?? "";
  const isOlder = SESSION_REVISIONS.includes(wanted) && wanted < agreed;
  return withMembers(result, isOlder ? { protocolVersion: JSON.stringify(wanted) } : {});
}
