import { Refusal } from "../../platform/refusal.ts";
import { hasTooManyMembers, MAX_MEMBERS, memberAt, parseMessages, type RpcMessage } from "./process/message.ts";
import { META } from "./routing/handshake.ts";

/** A session keeps its client's handshake, and a listing of tools repeats the capabilities. */
const MAX_CLIENT_DESCRIPTION_BYTES = 256 * 1024;
/** No limit can be reached within so few bytes, so most requests are not examined. */
const SMALL_BYTES = 4096;

/** The objects in `params` that the sidecar reads or edits, each before the objects inside it. */
const EDITED_OBJECTS = [[], ["_meta"], ["capabilities"], ["inputResponses"], ["_meta", META.capabilities]];

/** The messages in a caller's body. Throws a Refusal for one that would cost too much to edit or keep. */
export function readRequestBody(body: Buffer): [RpcMessage, ...RpcMessage[]] {
  const [first, ...others] = parseMessages(body);
  if (!first) throw invalid(`The body must be JSON-RPC messages, each with up to ${MAX_MEMBERS} members.`);
  if (body.length > SMALL_BYTES) for (const message of [first, ...others]) checkLimits(message);
  return [first, ...others];
}

function checkLimits({ method, params }: RpcMessage): void {
  const wide = EDITED_OBJECTS.find((path) => hasTooManyMembers(memberAt(params, ...path)));
  if (wide) throw invalid(`${["params", ...wide].join(".")} has more than the limit of ${MAX_MEMBERS} members.`);
  const descriptions =
    method === "initialize"
      ? [params]
      : [META.capabilities, META.clientInfo].map((key) => memberAt(params, "_meta", key));
  if (descriptions.some((json) => json && json.length > MAX_CLIENT_DESCRIPTION_BYTES))
    throw invalid("The client's capabilities or name are larger than the limit of 256 KiB.");
}

function invalid(message: string): Refusal {
  return new Refusal("invalid_params", { message }).beforeDelivery();
}
