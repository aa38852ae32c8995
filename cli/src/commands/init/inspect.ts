import { isLoopbackHost } from "@scopeward/core";
import { Rejected } from "@scopeward/sidecar";
import { CommandFailed } from "../../output/exit.ts";
import { printable } from "../../output/terminal.ts";
import { causeOf } from "../connect/http.ts";
import { Inventory } from "./inventory.ts";
import { differsByFinalSlash, RedirectFollowingClient } from "./sender.ts";

/** An MCPToolServer's `upstream`. */
export interface Upstream {
  port: number;
  path: string;
  transport: "StreamableHTTP" | "SSE";
  host?: string;
}

export interface InspectedServer {
  upstream: Upstream;
  /** The query of the URL that answered, with its question mark. */
  search: string;
  inventory: Inventory;
}

/** The server answered 401. */
export class Unauthorized extends CommandFailed {
  /** Its `WWW-Authenticate`. */
  readonly challenge: string;

  constructor(message: string, challenge: string) {
    super(message);
    this.challenge = challenge;
  }
}

const DEFAULT_TIMEOUT_SECONDS = 30;
const TRANSPORTS = ["StreamableHTTP", "SSE"] as const;
/** What servers answer to a `Host` that they do not serve. */
const WRONG_HOST: unknown[] = [400, 403, 421];

export async function inspectServer(
  url: URL,
  headers: Record<string, string>,
  timeoutSeconds = DEFAULT_TIMEOUT_SECONDS,
): Promise<InspectedServer> {
  const finished = new AbortController();
  const timedOut = new Error(`it did not answer within ${timeoutSeconds} seconds`);
  const deadline = setTimeout(() => finished.abort(timedOut), timeoutSeconds * 1000);
  const errors: unknown[] = [];
  let challenge = "";
  try {
    for (const host of hostsToTry(url, headers)) {
      for (const transport of TRANSPORTS) {
        const sender = new RedirectFollowingClient(url, { ...headers, host });
        try {
          return await inspectOver(transport, url, host, sender, finished.signal);
        } catch (error) {
          errors.push(error);
          challenge ||= sender.challenge;
          if (!(error instanceof Rejected)) throw failure(url, errors, challenge);
        }
      }
      if (!WRONG_HOST.includes(statusOf(errors[0]))) break;
    }
    throw failure(url, errors, challenge);
  } finally {
    clearTimeout(deadline);
    finished.abort();
  }
}

/** To prevent DNS rebinding, a server on loopback may accept only one of the names for loopback. */
function hostsToTry(url: URL, { host }: Record<string, string>): Iterable<string> {
  if (host !== undefined || url.protocol !== "http:" || !isLoopbackHost(url.hostname)) return [host ?? url.host];
  return new Set([url.host, `127.0.0.1:${portOf(url)}`, `localhost:${portOf(url)}`, "localhost", "127.0.0.1"]);
}

async function inspectOver(
  transport: Upstream["transport"],
  url: URL,
  sentHost: string,
  sender: RedirectFollowingClient,
  signal: AbortSignal,
): Promise<InspectedServer> {
  const inventory = new Inventory();
  const streamPath = transport === "SSE" ? url.pathname : undefined;
  await inventory.readAll({ send: sender.send, signal, streamPath });

  const port = portOf(url);
  // A stream's endpoint is relative to the path that was asked for, and a sidecar follows a final slash by itself.
  const path = streamPath && differsByFinalSlash(streamPath, sender.url.pathname) ? streamPath : sender.url.pathname;
  // Behind TLS there is a proxy, which may send the server another Host.
  const isKnown = url.protocol === "http:" || sentHost !== url.host;
  const host = isKnown && sentHost !== `127.0.0.1:${port}` ? sentHost : undefined;
  return { upstream: { port, path, transport, host }, search: sender.url.search, inventory };
}

function portOf({ port, protocol }: URL): number {
  return Number(port || (protocol === "https:" ? 443 : 80));
}

function statusOf(error: unknown): number | undefined {
  return error instanceof Rejected ? error.status : undefined;
}

function failure(url: URL, errors: unknown[], challenge: string): CommandFailed {
  const causes = [...new Set(errors.map(causeOf))].join("; ");
  const isUnauthorized = errors.some((error) => statusOf(error) === 401 || statusOf(error) === 403);
  const hint = isUnauthorized ? " Give the server's own address, or a credential or a Host with --header." : "";
  const message = printable(`The tools of ${url.origin + url.pathname} cannot be listed: ${causes}.${hint}`);
  return errors.some((error) => statusOf(error) === 401)
    ? new Unauthorized(message, challenge)
    : new CommandFailed(message);
}
