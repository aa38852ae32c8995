import {
  Client,
  SSEClientTransport,
  StreamableHTTPClientTransport,
  type Transport,
} from "@modelcontextprotocol/client";
import { Client as ClientV1 } from "@modelcontextprotocol/sdk/client/index.js";
import { SSEClientTransport as SseTransportV1 } from "@modelcontextprotocol/sdk/client/sse.js";
import { StreamableHTTPClientTransport as HttpTransportV1 } from "@modelcontextprotocol/sdk/client/streamableHttp.js";

export const SDKS = ["1.x", "2.x"] as const;
export type Sdk = (typeof SDKS)[number];

export interface ClientOptions {
  url: string;
  token?: string;
  /** The tools to call, in turn. */
  calls: string[];
  timeout?: number;
  /** In place of the SDK's own HTTP transports. */
  transport?(): Transport;
  /** Told of all the text that the client receives. */
  onText?(text: string): void;
}

/** What a client got at each step, up to the first that failed. */
export interface Outcome {
  tools?: { name: string }[];
  calls?: unknown[];
  templates?: unknown;
  failure?: { at: "connect" | "tools" | "calls"; text: string };
}

const INFO = { name: "compat", version: "1" };
const capabilities = { elicitation: { form: {} } };

function optionsOf({ token, onText }: ClientOptions): object {
  const watchedFetch = async (url: string, init: RequestInit): Promise<Response> => {
    const response = await fetch(url, init);
    if (!response.body || !onText) return response;
    const watcher = new TransformStream({
      transform: (chunk, controller) => {
        onText(Buffer.from(chunk).toString());
        controller.enqueue(chunk);
      },
    });
    return new Response(response.body.pipeThrough(watcher), response);
  };
  return { requestInit: { headers: token ? { authorization: `Bearer ${token}` } : {} }, fetch: watchedFetch };
}

/** As the spec has it: Streamable HTTP first, and HTTP+SSE after a 400, 404 or 405. */
async function connect(
  sdk: Sdk,
  clientOptions: ClientOptions,
  clients: (Client | ClientV1)[],
): Promise<Client | ClientV1> {
  const { timeout } = clientOptions;
  const attempt = async (isSse: boolean): Promise<Client | ClientV1> => {
    const negotiation = isSse ? {} : { versionNegotiation: { mode: "auto" as const } };
    const client =
      sdk === "1.x" ? new ClientV1(INFO, { capabilities }) : new Client(INFO, { capabilities, ...negotiation });
    const [Http, Sse] =
      sdk === "1.x" ? [HttpTransportV1, SseTransportV1] : [StreamableHTTPClientTransport, SSEClientTransport];
    clients.push(client);
    const transport =
      clientOptions.transport?.() ?? new (isSse ? Sse : Http)(new URL(clientOptions.url), optionsOf(clientOptions));
    await client.connect(transport, { timeout });
    return client;
  };
  return attempt(false).catch((error) =>
    [400, 404, 405].includes(error.data?.status ?? error.code) ? attempt(true) : Promise.reject(error),
  );
}

/** 2.x follows the cursors itself, and 1.x leaves that to its user. */
async function toolsOf(client: Client | ClientV1, timeout: number | undefined): Promise<{ name: string }[]> {
  const tools = new Map<string, { name: string }>();
  for (let cursor: string | undefined; ; ) {
    const page = await client.listTools(cursor === undefined ? undefined : { cursor }, { timeout });
    for (const tool of page.tools) tools.set(tool.name, tool);
    if (page.nextCursor === undefined || page.nextCursor === cursor) return [...tools.values()];
    cursor = page.nextCursor;
  }
}

/** Connects an official client, lists the tools, calls some, and asks for a list that not every server has. */
export async function useServer(sdk: Sdk, { timeout = 10_000, ...clientOptions }: ClientOptions): Promise<Outcome> {
  const clients: (Client | ClientV1)[] = [];
  const outcome: Outcome = {};
  let at: Outcome["failure"]["at"] = "connect";
  try {
    const client = await connect(sdk, { ...clientOptions, timeout }, clients);
    at = "tools";
    outcome.tools = await toolsOf(client, timeout);
    at = "calls";
    outcome.calls = [];
    for (const name of clientOptions.calls) {
      const call = { name, arguments: { title: "a", folder: "b" } };
      const options = sdk === "1.x" ? [undefined, { timeout }] : [{ timeout }];
      outcome.calls.push(await client.callTool(call, ...options));
    }
    outcome.templates = await client
      .listResourceTemplates(undefined, { timeout })
      .catch((error) => error.data?.status ?? error.code);
  } catch (error) {
    outcome.failure = { at, text: `${error.message} ${JSON.stringify(error.data)}` };
  } finally {
    await Promise.all(clients.map((client) => client.close()));
  }
  return outcome;
}
