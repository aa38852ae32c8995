import { elementsOf, isArray, isObject, membersOf, scalarOf, stringOf, trimStart } from "./json-slices.ts";

const MAX_QUOTED_LENGTH = 200;
const METHOD_NOT_FOUND = -32601;

/** The server responded with an error or an unusable result. Another revision, or a credential, may succeed. */
export class Rejected extends Error {
  /** The HTTP status, if it was not a success. */
  readonly status: number | undefined;
  /** The JSON-RPC error's code. */
  readonly code: unknown;

  constructor(message: string, { status, code }: { status?: number; code?: unknown } = {}) {
    super(message);
    this.status = status;
    this.code = code;
  }

  get isUnknownMethod(): boolean {
    return this.code === METHOD_NOT_FOUND || this.status === 404;
  }
}

/** A JSON-RPC message from the server. `result` and `error` are slices of its text. */
export interface Message {
  id: unknown;
  method: string | undefined;
  result?: Buffer;
  error?: Buffer;
}

/** Yields one message, or each message of a batch. As in the SDKs, data that is not JSON-RPC is skipped. */
export function* messagesIn(data: Buffer): Generator<Message> {
  const json = trimStart(data);
  try {
    for (const one of isArray(json) ? elementsOf(json) : [json]) {
      const { id, method, ...answer } = membersOf(one, "id", "method", "result", "error");
      if (method || answer.result || answer.error) yield { id: scalarOf(id), method: stringOf(method), ...answer };
    }
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
}

export function resultOf({ result, error }: Message, method: string): Buffer {
  if (result && isObject(result)) return result;
  const { code, message } = membersOf(error, "code", "message");
  const said = JSON.stringify(String(stringOf(message)).slice(0, MAX_QUOTED_LENGTH));
  throw new Rejected(`it answered ${method} with the error ${said}`, { code: scalarOf(code) });
}

/** Answers a request from the server, as a client that has no files, no model and no user. */
export function responseTo({ id, method }: Message): object {
  switch (method) {
    case "ping":
      return { id, result: {} };
    case "roots/list":
      return { id, result: { roots: [] } };
    case "elicitation/create":
      return { id, result: { action: "cancel" } };
    case "sampling/createMessage":
      return { id, error: { code: -1, message: "This client has no model" } };
    default:
      return { id, error: { code: METHOD_NOT_FOUND, message: "Method not found" } };
  }
}
