import { isLoopbackHost } from "@scopeward/core";
import { Rejected, readAsEachClient } from "@scopeward/sidecar";
import manifest from "../../../../package.json" with { type: "json" };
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
  inventory: Inventory;
}

const TIMEOUT_MS = 30_000;
const CLIENT = { name: "scopeward-init", version: manifest.version };
const TRANSPORTS = ["StreamableHTTP", "SSE"] as const;
/** What servers answer to a `Host` that they do not serve. */
const WRONG_HOST: unknown[] = [400, 403, 421];

export async function inspectServer(url: URL, headers: Record<string, string>): Promise<InspectedServer> {
  const finished = new AbortController();
  const deadline = setTimeout(() => finished.abort(new Error("it did not answer within 30 seconds")), TIMEOUT_MS);
  const errors: unknown[] = [];
  try {
    for (const host of hostsToTry(url, headers)) {
      for (const transport of TRANSPORTS) {
        try {
          return await inspectOver(transport, url, { ...headers, host }, finished.signal);
        } catch (error) {
          errors.push(error);
          if (!(error instanceof Rejected)) throw failure(url, errors);
        }
      }
      if (!WRONG_HOST.includes(statusOf(errors[0]))) break;
    }
    throw failure(url, errors);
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
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<InspectedServer> {
  const sender = new RedirectFollowingClient(url, headers);
  const inventory = new Inventory();
  const streamPath = transport === "SSE" ? url.pathname : undefined;
  const cause = await readAsEachClient({ send: sender.send, signal, client: CLIENT, streamPath }, (client) =>
    inventory.read(client).then(() => false),
  );
  if (cause)
    inventory.notes.add(`What the server lists only to clients with capabilities is left out: ${causeOf(cause)}.`);

  const port = portOf(url);
  // A stream's endpoint is relative to the path that was asked for, and a sidecar follows a final slash by itself.
  const path = streamPath && differsByFinalSlash(streamPath, sender.url.pathname) ? streamPath : sender.url.pathname;
  // Behind TLS there is a proxy, which may send the server another Host.
  const isKnown = url.protocol === "http:" || headers.host !== url.host;
  const host = isKnown && headers.host !== `127.0.0.1:${port}` ? headers.host : undefined;
  return { upstream: { port, path, transport, host }, inventory };
}

function portOf({ port, protocol }: URL): number {
  return Number(port || (protocol === "https:" ? 443 : 80));
}

function statusOf(error: unknown): number | undefined {
  return error instanceof Rejected ? error.status : undefined;
}

function failure(url: URL, errors: unknown[]): CommandFailed {
  const causes = [...new Set(errors.map(causeOf))].join("; ");
  const isUnauthorized = errors.some((error) => statusOf(error) === 401 || statusOf(error) === 403);
  const hint = isUnauthorized ? " Give the server's own address, or a credential or a Host with --header." : "";
  return new CommandFailed(printable(`The tools of ${url.origin + url.pathname} cannot be listed: ${causes}.${hint}`));
}
