import { FIRST_STATELESS_REVISION } from "../request/call.ts";
import { TASKS_EXTENSION } from "../request/capabilities.ts";
import { type Introduction, McpClient } from "./mcp-client.ts";
import { Rejected } from "./messages.ts";
import { Transport, type TransportOptions } from "./transport.ts";

interface Dialect {
  revision: string;
  hasNumericIds: boolean;
}

interface Outcome {
  dialect: Dialect;
  isEnough: boolean;
}

const STATELESS: Dialect = { revision: FIRST_STATELESS_REVISION, hasNumericIds: false };
const USUAL: Dialect[] = [{ revision: "2025-11-25", hasNumericIds: false }, STATELESS];
const STATELESS_PROBE_MS = 2000;
/** For a server that refuses a revision in place of negotiating, or takes only the numeric ids that the SDKs send. */
const FALLBACKS: Dialect[] = ["2025-11-25", "2025-06-18", "2025-03-26", "2024-11-05", FIRST_STATELESS_REVISION].map(
  (revision) => ({ revision, hasNumericIds: true }),
);
/** These are about the address or the credential, so no other dialect or capability can help. */
const FINAL_STATUSES: unknown[] = [401, 403, 404, 405, 421, 429];

const ALL_CAPABILITIES = {
  roots: { listChanged: true },
  sampling: { context: {}, tools: {} },
  elicitation: { form: {}, url: {} },
  tasks: { list: {}, cancel: {}, requests: { sampling: { createMessage: {} }, elicitation: { create: {} } } },
  extensions: { [TASKS_EXTENSION]: {}, "io.modelcontextprotocol/ui": { mimeTypes: ["text/html;profile=mcp-app"] } },
};
/** For a server that refuses capabilities that it does not know. */
const OLDER_CAPABILITIES = { roots: {}, sampling: {}, elicitation: {} };

export interface ServerAccess extends TransportOptions {
  client: Introduction["client"];
  /** Set for HTTP+SSE. */
  streamPath?: string;
}

/** Lists what it needs, and resolves to whether that is enough. If it throws it must have kept nothing. */
export type Reader = (mcp: McpClient) => Promise<boolean>;

/**
 * A server may list and describe tools by its client's capabilities and revision. So until `read` has enough, it is run
 * as a client with no capabilities, which is what older pins were made with, then as one with all, and then as one with
 * all on the stateless revision. It throws if none could list, and resolves to the cause if only the second could not.
 */
export async function readAsEachClient(access: ServerAccess, read: Reader): Promise<unknown> {
  const plain = await negotiate(access, [...USUAL, ...FALLBACKS], {}, read).catch((error: Rejected) => {
    if (isFinal(error)) throw error;
    return error;
  });
  if (plain instanceof Rejected) {
    await readAsCapableClient(access, USUAL, read).catch(() => Promise.reject(plain));
    return undefined;
  }
  if (plain.isEnough) return undefined;
  try {
    const { isEnough, dialect } = await readAsCapableClient(access, [plain.dialect], read);
    if (!isEnough && dialect.revision !== FIRST_STATELESS_REVISION) await tryStateless(access, read);
    return undefined;
  } catch (error) {
    return error;
  }
}

function readAsCapableClient(access: ServerAccess, dialects: Dialect[], read: Reader): Promise<Outcome> {
  return negotiate(access, dialects, ALL_CAPABILITIES, read).catch((error) => {
    if (isFinal(error)) throw error;
    return negotiate(access, dialects, OLDER_CAPABILITIES, read);
  });
}

/** Most servers that take a handshake do not speak it, and some of those never answer. */
async function tryStateless(access: ServerAccess, read: Reader): Promise<void> {
  if (access.streamPath !== undefined) return;
  const over = new AbortController();
  const deadline = setTimeout(() => over.abort(), STATELESS_PROBE_MS);
  const signal = AbortSignal.any([access.signal, over.signal]);
  await negotiate({ ...access, signal }, [STATELESS], ALL_CAPABILITIES, read).catch(() => undefined);
  clearTimeout(deadline);
}

function isFinal(error: unknown): boolean {
  return !(error instanceof Rejected) || FINAL_STATUSES.includes(error.status);
}

/** Tries each dialect until one lists. The fallbacks are only for a server that refused the handshake itself. */
async function negotiate(
  access: ServerAccess,
  dialects: Dialect[],
  capabilities: object,
  read: Reader,
): Promise<Outcome> {
  const rejections: Rejected[] = [];
  let hasShakenHands = false;
  for (const dialect of dialects) {
    if (rejections.length >= USUAL.length && (hasShakenHands || isFinal(rejections[0]))) break;
    const transport = new Transport(access, dialect.hasNumericIds);
    transport.headers["user-agent"] = `${access.client.name}/${access.client.version}`;
    try {
      if (access.streamPath !== undefined) await transport.openLegacyStream(access.streamPath);
      const mcp = new McpClient(transport);
      await mcp.start({ revision: dialect.revision, capabilities, client: access.client });
      hasShakenHands ||= dialect.revision !== FIRST_STATELESS_REVISION;
      return { dialect, isEnough: await read(mcp) };
    } catch (error) {
      if (!(error instanceof Rejected)) throw access.signal.reason ?? error;
      rejections.push(error);
      if (hasShakenHands && transport.hasSession) break;
    } finally {
      await transport.close();
    }
  }
  const causes = [...new Set(rejections.map(({ message }) => message))].slice(0, 3);
  throw new Rejected(causes.join("; "), rejections.find(({ status }) => status === 401) ?? rejections[0]);
}
