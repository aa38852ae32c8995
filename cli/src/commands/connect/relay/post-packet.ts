import { messageOf, pause } from "@scopeward/core";
import { type Json, valueAt } from "../../../output/json.ts";
import { ConnectError } from "../errors.ts";
import { type AuthenticatedClient, connectionLost, type HeaderFields } from "./authenticated-client.ts";
import { EVENT_STREAM, headersToResume, isEventStream, type Position, readEvents } from "./events.ts";
import {
  answeredIdsOf,
  type Deliver,
  type JsonRpcPayload,
  markAnswered,
  readPacket,
  requestIdsOf,
  unbatched,
} from "./messages.ts";

const RESUME_MS = 1000;

export interface RelayRequest {
  packet: JsonRpcPayload;
  /** Receives every message of the response. */
  deliver: Deliver;
  signal: AbortSignal;
}

export interface Reply {
  sessionId: string | undefined;
  result: unknown;
}

/** POSTs a packet, and resolves once every request in it has a response. */
export async function postPacket(
  client: AuthenticatedClient,
  request: RelayRequest,
  headers: HeaderFields,
): Promise<Reply> {
  const { packet, signal } = request;
  const awaited = new Set(requestIdsOf(packet));
  const response = await client.send({
    method: "POST",
    headers: { ...headers, "content-type": "application/json", accept: `application/json, ${EVENT_STREAM}` },
    body: packet.text,
    signal,
    allowLogin: awaited.size > 0,
  });
  const sessionId = response.headers.get("mcp-session-id") ?? undefined;
  let last: Json | undefined;
  const deliver: Deliver = (reply) => {
    for (const id of answeredIdsOf(reply)) if (markAnswered(awaited, id)) [last] = reply.messages;
    request.deliver(unbatched(reply, packet));
  };
  const isAnswered = (): boolean => awaited.size === 0;

  if (isAnswered()) await response.body?.cancel();
  else if (isEventStream(response)) {
    const ofSession = { ...headers, ...(sessionId && { "mcp-session-id": sessionId }) };
    await follow(client, response, ofSession, { packet, deliver, signal }, isAnswered);
  } else {
    const text = await response.text().catch((error) => Promise.reject(connectionLost(messageOf(error))));
    const reply = readPacket(text);
    if (reply) deliver(reply);
    if (!isAnswered())
      throw new ConnectError("bad_reply", "The server's reply is no answer to the request.", { mayHaveRun: true });
  }
  return { sessionId, result: valueAt(last, "result") };
}

/** Reads a response stream. If its events have ids, a broken stream is resumed, which does not repeat the request. */
async function follow(
  client: AuthenticatedClient,
  first: Response,
  headers: HeaderFields,
  { deliver, signal }: RelayRequest,
  isAnswered: () => boolean,
): Promise<void> {
  const position: Position = {};
  for (let response = first; isEventStream(response); ) {
    await readEvents(response, position, deliver, isAnswered);
    if (isAnswered()) return;
    if (!position.lastEventId) break;
    await pause(position.retryMs ?? RESUME_MS, signal);
    response = await client
      .send({ method: "GET", headers: { ...headers, ...headersToResume(position) }, signal })
      .catch(() => Promise.reject(connectionLost("its stream ended, and could not be resumed")));
  }
  throw connectionLost("its stream ended");
}
