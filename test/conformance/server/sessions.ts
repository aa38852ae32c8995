import { randomUUID } from "node:crypto";
import {
  type EventStore,
  type JSONRPCMessage,
  type McpServer,
  WebStandardStreamableHTTPServerTransport as Transport,
} from "@modelcontextprotocol/server";

/** An event's id is its place in the log. */
function eventLog(): EventStore {
  const events: { stream: string; message: JSONRPCMessage }[] = [];
  return {
    storeEvent: async (stream, message) => String(events.push({ stream, message }) - 1),
    replayEventsAfter: async (lastId, { send }) => {
      const last = events[Number(lastId)];
      if (!last) throw new Error(`there is no event ${lastId}`);
      for (const [id, { stream, message }] of events.entries())
        if (id > Number(lastId) && stream === last.stream) await send(String(id), message);
      return last.stream;
    },
  };
}

/** Serves the revisions before 2026-07-28, with a server for each session. */
export function createSessionHandler(createServer: () => McpServer): (request: Request) => Promise<Response> {
  const sessions = new Map<string, Transport>();

  async function open(): Promise<Transport> {
    const transport: Transport = new Transport({
      sessionIdGenerator: randomUUID,
      eventStore: eventLog(),
      retryInterval: 100,
      onsessioninitialized: (id) => void sessions.set(id, transport),
      onsessionclosed: (id) => void sessions.delete(id),
    });
    await createServer().connect(transport);
    return transport;
  }

  return async (request) => {
    const id = request.headers.get("mcp-session-id");
    const transport = id === null ? await open() : sessions.get(id);
    return transport?.handleRequest(request) ?? new Response(null, { status: 404 });
  };
}
