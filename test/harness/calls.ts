import { createParser, type EventSourceMessage } from "eventsource-parser";
import { request } from "undici";

export const toolCall = (name: string, id: number | string = 1) => ({
  jsonrpc: "2.0",
  id,
  method: "tools/call",
  params: { name, arguments: {} },
});
export const rpc = (method: string, params?: unknown, id: number | string = 1) => ({
  jsonrpc: "2.0",
  id,
  method,
  params,
});

export const taskCall = (name: string, id: number | string = 1) => rpc("tools/call", { name, task: {} }, id);

export const answer = (result: object, id: number | string = 1) => JSON.stringify({ jsonrpc: "2.0", id, result });

export const JSON_TYPE = { "content-type": "application/json" };
export const SSE = { "content-type": "text/event-stream" };

/** Parses the text of an SSE stream, as a client would. */
export function eventsIn(text: string): EventSourceMessage[] {
  const events: EventSourceMessage[] = [];
  createParser({ onEvent: (event) => events.push(event) }).feed(text);
  return events;
}

export const messagesIn = (text: string) =>
  eventsIn(text).flatMap(({ data }) => (data.startsWith("{") ? [JSON.parse(data)] : []));

export interface CallOptions {
  token?: string;
  /** A string or a Buffer is sent unchanged. Anything else is sent as JSON. */
  body?: unknown;
  method?: string;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** Sends a request, and resolves when the response headers arrive. */
export function open(
  url: string,
  { token, body, method = body === undefined ? "GET" : "POST", headers, signal }: CallOptions,
) {
  return request(url, {
    method,
    signal,
    headers: {
      accept: "application/json, text/event-stream",
      ...(body !== undefined && { "content-type": "application/json" }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...headers,
    },
    body: body === undefined || typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body),
  });
}

export async function send(url: string, options: CallOptions) {
  const { statusCode: status, headers, body } = await open(url, options);
  const text = await body.text();
  const json = text && String(headers["content-type"]).includes("json") ? JSON.parse(text) : undefined;
  const reason = [json].flat()[0]?.error?.data?.reason;
  /** Such as `200` or `401 token_expired`. */
  const outcome = [status, reason].filter(Boolean).join(" ");
  return { status, headers, text, json, outcome };
}

/** Sends a request, and keeps reading the response in the background. */
export async function follow(url: string, options: CallOptions) {
  const { statusCode: status, headers, body } = await open(url, options);
  const stream = { status, headers, text: "", state: "open", hangUp: () => body.destroy() };
  body.on("data", (chunk) => {
    stream.text += chunk;
  });
  body
    .on("end", () => Object.assign(stream, { state: "ended" }))
    .on("error", () => Object.assign(stream, { state: "broken" }));
  return stream;
}

export async function postForm(
  url: string,
  form: Record<string, string> | string[][],
  headers?: Record<string, string>,
) {
  const response = await fetch(url, { method: "POST", body: new URLSearchParams(form), headers });
  const text = await response.text();
  return { status: response.status, headers: response.headers, json: text ? JSON.parse(text) : undefined };
}

export async function getJson(url: string, headers?: Record<string, string>) {
  const response = await fetch(url, { headers });
  return { status: response.status, json: JSON.parse(await response.text()) };
}

export async function scrape(port: number | undefined): Promise<string> {
  return (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
}
