import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import { connect, type TLSSocket } from "node:tls";
import { type Logger, messageOf, type Service } from "@scopeward/core";
import ipaddr from "ipaddr.js";
import { Agent } from "undici";
import type { HostList } from "./host-list.ts";

const MAX_BYTES = 64 * 1024;
const TIMEOUT_MS = 5000;
/** Every public IPv6 address is in it. What lies outside includes ways to spell an IPv4 address. */
const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

export interface Network {
  resolve(host: string): Promise<LookupAddress[]>;
  /** Dials one of these very addresses, and checks the certificate against the host. */
  dial(host: string, port: number, addresses: LookupAddress[]): TLSSocket;
}

const INTERNET: Network = {
  resolve: (host) => lookup(host, { all: true }),
  dial: (host, port, addresses) => {
    const pinned: LookupFunction = (_host, _options, done) => done(null, addresses);
    const options = { host, port, lookup: pinned, autoSelectFamily: true, servername: isIP(host) ? undefined : host };
    return connect(options);
  },
};

export class UnexpectedStatus extends Error {
  readonly status: number;

  constructor(status: number) {
    super(`it answered ${status}${status >= 300 && status < 400 ? ", and redirects are not followed" : ""}`);
    this.status = status;
  }
}

export function isPublicAddress(text: string): boolean {
  const address = ipaddr.parse(text);
  return address.range() === "unicast" && (address.kind() === "ipv4" || address.match(GLOBAL_IPV6));
}

/** Fetches URLs that strangers choose. A name is resolved once, and what was checked is what is dialled. */
export class PublicFetcher implements Service {
  readonly #agent: Agent;

  constructor(privateHosts: HostList | undefined, log: Logger, network = INTERNET) {
    const open = async (hostname: string, port: number): Promise<TLSSocket> => {
      const host = hostname.replace(/^\[|\]$/g, "");
      if (port !== 443 && !privateHosts?.has(host)) throw new Error("only port 443 is dialled");
      const addresses = isIP(host) ? [{ address: host, family: isIP(host) }] : await network.resolve(host);
      if (!privateHosts?.has(host) && !addresses.every(({ address }) => isPublicAddress(address)))
        throw new Error(`${host} is not at a public address`);
      const socket = network.dial(host, port, addresses);
      const deadline = setTimeout(() => socket.destroy(new Error("it did not answer in time")), TIMEOUT_MS).unref();
      await new Promise((resolve, reject) => socket.once("secureConnect", resolve).on("error", reject));
      clearTimeout(deadline);
      return socket;
    };
    this.#agent = new Agent({
      maxResponseSize: MAX_BYTES,
      connect: ({ hostname, port }, done) =>
        void open(hostname, Number(port || 443)).then(
          (socket) => done(null, socket),
          (error) => {
            // The caller is a stranger, and the cause would tell them which names and ports exist here.
            log.info({ host: hostname, cause: messageOf(error) }, "a host that a client named was not reached");
            done(new Error(`${hostname} is not at a public address that answers over TLS on port 443`), null);
          },
        ),
    });
  }

  async json(url: string): Promise<{ json: unknown; cacheControl: string }> {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    // A signal does not end the wait for a name or a connection.
    const late = new Promise<never>((_resolve, reject) =>
      signal.addEventListener("abort", () => reject(new Error(`it did not answer in ${TIMEOUT_MS / 1000} s`))),
    );
    return Promise.race([late, this.#read(new URL(url), signal)]);
  }

  stop(): Promise<void> {
    return this.#agent.destroy();
  }

  async #read(url: URL, signal: AbortSignal): Promise<{ json: unknown; cacheControl: string }> {
    if (url.protocol !== "https:") throw new Error("it is not an https URL");
    const { statusCode, headers, body } = await this.#agent.request({
      origin: url.origin,
      path: url.pathname + url.search,
      method: "GET",
      headers: { accept: "application/json", "user-agent": "Scopeward" },
      reset: true,
      signal,
    });
    if (statusCode !== 200) {
      body.on("error", () => undefined).destroy();
      throw new UnexpectedStatus(statusCode);
    }
    const text = await body.text().catch((error) => {
      throw error.code === "UND_ERR_RES_EXCEEDED_MAX_SIZE" ? new Error("it is larger than the limit of 64 KiB") : error;
    });
    try {
      return { json: JSON.parse(text), cacheControl: String(headers["cache-control"] ?? "") };
    } catch {
      throw new Error("it is not JSON");
    }
  }
}
