import { normalizeKey } from "@scopeward/core";
import { entriesOf, isObject, stringOf } from "../../../mcp/client/json-slices.ts";
import { Refusal } from "../../../platform/refusal.ts";
import {
  errorAnswer,
  INVALID_PARAMS,
  METHOD_NOT_FOUND,
  memberAt,
  parseMessages,
  type RpcMessage,
  replaceSlices,
  withMembers,
} from "../process/message.ts";
import { META } from "../routing/handshake.ts";
import { UNSUPPORTED_REVISION } from "./revision-probe.ts";

// The envelope is the part of `params._meta` in which a stateless request names its revision, client and capabilities.

/** The stateless revisions have none of these. */
const SESSION_METHODS: unknown[] = ["initialize", "ping", "logging/setLevel"];

export interface ErrorResponse {
  status: number;
  json: Buffer;
}

/** Makes the checks that a stateless revision asks of an HTTP server, since a stdio server has no HTTP status to give. */
export function findEnvelopeError(
  { id, method, params }: RpcMessage,
  supported: readonly string[],
): ErrorResponse | undefined {
  const requested = stringOf(memberAt(params, "_meta", META.version)) ?? "";
  const capabilities = memberAt(params, "_meta", META.capabilities);
  if (!supported.includes(requested))
    return {
      status: 400,
      json: errorAnswer(id, UNSUPPORTED_REVISION, "Unsupported protocol version", { supported, requested }),
    };
  if (!capabilities || !isObject(capabilities))
    return {
      status: 400,
      json: errorAnswer(id, INVALID_PARAMS, `params._meta must have the object ${META.capabilities}.`),
    };
  if (SESSION_METHODS.includes(method))
    return { status: 404, json: errorAnswer(id, METHOD_NOT_FOUND, `This revision has no method ${method}.`) };
  return undefined;
}

/** Removes the roots capability. Throws a Refusal if the request carries roots anyway, as the answer to a round. */
export function withoutRoots(request: RpcMessage): RpcMessage {
  const isNamed = (key: string | undefined, name: string): boolean => normalizeKey(key ?? name) === name;
  for (const [, , response] of entriesOf(memberAt(request.params, "inputResponses"))) {
    if (entriesOf(response).some(([key]) => isNamed(key, "roots")))
      throw new Refusal("invalid_params", { message: "This server takes no roots from clients.", wasDelivered: false });
  }
  const capabilities = memberAt(request.params, "_meta", META.capabilities);
  if (!memberAt(capabilities, "roots")) return request;
  return edited(request, capabilities, withMembers(capabilities, { roots: undefined }));
}

/** The request as a server with sessions expects it. */
export function withoutEnvelope(request: RpcMessage): RpcMessage {
  const envelope = Object.fromEntries(Object.values(META).map((key) => [key, undefined]));
  const meta = withMembers(memberAt(request.params, "_meta"), envelope);
  const changes = { _meta: meta, inputResponses: undefined, requestState: undefined, task: undefined };
  return edited(request, request.params, withMembers(request.params, changes));
}

function edited({ json }: RpcMessage, slice: Buffer | undefined, value: Buffer): RpcMessage {
  return parseMessages(replaceSlices(json, [slice, value]))[0] as RpcMessage;
}
