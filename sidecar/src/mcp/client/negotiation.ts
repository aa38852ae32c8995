import { FIRST_STATELESS_REVISION } from "../request/call.ts";
import { TASKS_EXTENSION } from "../request/capabilities.ts";
import { type ClientProfile, McpClient } from "./mcp-client.ts";
import { Rejected } from "./messages.ts";
import { Transport, type TransportOptions } from "./transport.ts";

interface ProtocolVariant {
  revision: string;
  hasNumericIds: boolean;
}

interface Outcome {
  variant: ProtocolVariant;
  isEnough: boolean;
}

const STATELESS: ProtocolVariant = { revision: FIRST_STATELESS_REVISION, hasNumericIds: false };
const CURRENT_VARIANTS: ProtocolVariant[] = [{ revision: "2025-11-25", hasNumericIds: false }, STATELESS];
const STATELESS_PROBE_MS = 2000;
/** For a server that rejects a revision and does not negotiate, or accepts only the numeric ids that the SDKs send. */
const FALLBACKS: ProtocolVariant[] = [
  "2025-11-25",
  "2025-06-18",
  "2025-03-26",
  "2024-11-05",
  FIRST_STATELESS_REVISION,
].map((revision) => ({ revision, hasNumericIds: true }));
/** These mean a wrong address or credential, so no other protocol variant or capability can help. */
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
  client: ClientProfile["client"];
  /** Set for HTTP+SSE. */
  streamPath?: string;
}

/** Lists what it needs, and resolves to whether it found everything. If it throws, it must not keep partial results. */
export type Reader = (mcp: McpClient) => Promise<boolean>;

/**
 * A server's tools may depend on its client's capabilities and revision. So this runs `read` with up to three client
 * profiles, until it resolves to true: no capabilities (older pins were made that way), all capabilities, and all
 * capabilities on the stateless revision. It throws if no profile could list. It resolves to the error if only the
 * second profile failed.
 */
export async function readAsEachClient(access: ServerAccess, read: Reader): Promise<unknown> {
  const plain = await negotiate(access, [...CURRENT_VARIANTS, ...FALLBACKS], {}, read).catch((error: Rejected) => {
    if (isFinal(error)) throw error;
    return error;
  });
  if (plain instanceof Rejected) {
    await readAsCapableClient(access, CURRENT_VARIANTS, read).catch(() => Promise.reject(plain));
    return undefined;
  }
  if (plain.isEnough) return undefined;
  try {
    const { isEnough, variant } = await readAsCapableClient(access, [plain.variant], read);
    if (!isEnough && variant.revision !== FIRST_STATELESS_REVISION) await tryStateless(access, read);
    return undefined;
  } catch (error) {
    return error;
  }
}

function readAsCapableClient(access: ServerAccess, variants: ProtocolVariant[], read: Reader): Promise<Outcome> {
  return negotiate(access, variants, ALL_CAPABILITIES, read).catch((error) => {
    if (isFinal(error)) throw error;
    return negotiate(access, variants, OLDER_CAPABILITIES, read);
  });
}

/** Most servers that accept a handshake do not support the stateless revision, and some of them never respond to it. */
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

/**
 * Tries each protocol variant until one can list. The fallbacks are only for a server that refused the handshake
 * itself.
 */
async function negotiate(
  access: ServerAccess,
  variants: ProtocolVariant[],
  capabilities: object,
  read: Reader,
): Promise<Outcome> {
  const rejections: Rejected[] = [];
  let hasInitialized = false;
  for (const variant of variants) {
    if (rejections.length >= CURRENT_VARIANTS.length && (hasInitialized || isFinal(rejections[0]))) break;
    const transport = new Transport(access, variant.hasNumericIds);
    transport.headers["user-agent"] = `${access.client.name}/${access.client.version}`;
    try {
      if (access.streamPath !== undefined) await transport.openLegacyStream(access.streamPath);
      const mcp = new McpClient(transport);
      await mcp.start({ revision: variant.revision, capabilities, client: access.client });
      hasInitialized ||= variant.revision !== FIRST_STATELESS_REVISION;
      return { variant, isEnough: await read(mcp) };
    } catch (error) {
      if (!(error instanceof Rejected)) throw access.signal.reason ?? error;
      rejections.push(error);
      if (hasInitialized && transport.hasSession) break;
    } finally {
      await transport.close();
    }
  }
  const causes = [...new Set(rejections.map(({ message }) => message))].slice(0, 3);
  throw new Rejected(causes.join("; "), rejections.find(({ status }) => status === 401) ?? rejections[0]);
}
