import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { connect as connectPlainly, isIP, type Socket, type TcpNetConnectOpts } from "node:net";
import { type ConnectionOptions, connect, type SecureContext, type TLSSocket } from "node:tls";
import { codeOf, OutboundError } from "./errors.ts";
import type { HostList } from "./host-list.ts";
import { bypassesProxy, type OutboundProxy, openTunnel } from "./proxy.ts";
import { addressesOf, publicAddressesOf, type Resolver } from "./ssrf-guard.ts";

export interface Network {
  resolve: Resolver;
  /** Connects to one of exactly these addresses, and verifies the certificate against the host. */
  dial(host: string, port: number, addresses: LookupAddress[], secureContext?: SecureContext): TLSSocket;
}

export interface OutboundOptions {
  /** These may have any address and port, and may use plain HTTP. */
  privateHosts?: HostList;
  /** Only for TLS, as its variable HTTPS_PROXY says. */
  proxy?: OutboundProxy;
  /** The CAs to trust, in place of the public ones. */
  secureContext?: SecureContext;
  timeoutMs: number;
  network?: Network;
}

type Origin = Pick<URL, "protocol" | "hostname" | "port">;

function pinnedTo(host: string, port: number, addresses: LookupAddress[]): TcpNetConnectOpts {
  return { host, port, lookup: (_host, _options, done) => done(null, addresses), autoSelectFamily: true };
}

function tlsOptionsOf(host: string, secureContext: SecureContext | undefined): ConnectionOptions {
  return { host, servername: isIP(host) ? undefined : host, secureContext, rejectUnauthorized: true };
}

const INTERNET: Network = {
  resolve: (host) => lookup(host, { all: true }),
  dial: (host, port, addresses, secureContext) =>
    connect({ ...pinnedTo(host, port, addresses), ...tlsOptionsOf(host, secureContext) }),
};

/**
 * Connects to an untrusted origin, or rejects with an OutboundError. It connects to an address that the SSRF guard has
 * checked, to prevent DNS rebinding.
 *
 * A proxy is given the name instead, because proxies allow hosts by name. If the proxy resolves it to an internal
 * address, that host has no certificate for the name, so nothing is sent to it but the TLS handshake.
 */
export async function connectOutbound(origin: Origin, options: OutboundOptions): Promise<Socket> {
  const { privateHosts, proxy, secureContext, network = INTERNET } = options;
  const host = origin.hostname.replace(/^\[|\]$/g, "");
  const isPlain = origin.protocol === "http:";
  const port = Number(origin.port || (isPlain ? 80 : 443));
  const timeout = new AbortController();
  const deadline = setTimeout(() => timeout.abort(), options.timeoutMs).unref();
  const { signal } = timeout;
  const resolve: Resolver = (name) => Promise.race([network.resolve(name), rejectWhenAborted(signal)]);
  try {
    const checked = privateHosts?.has(host) ? undefined : await publicAddressesOf({ host, port, isPlain }, resolve);
    if (proxy && !isPlain && !bypassesProxy(proxy, host, port)) {
      const socket = await openTunnel(proxy, host, port, signal);
      return await established(connect({ ...tlsOptionsOf(host, secureContext), socket }), host, signal, true);
    }
    const addresses = checked ?? (await addressesOf(host, resolve));
    const socket = isPlain
      ? connectPlainly(pinnedTo(host, port, addresses))
      : network.dial(host, port, addresses, secureContext);
    return await established(socket, host, signal, false);
  } finally {
    clearTimeout(deadline);
  }
}

function rejectWhenAborted(signal: AbortSignal): Promise<never> {
  return new Promise((_resolve, reject) => signal.addEventListener("abort", () => reject(timedOut())));
}

function timedOut(): Error {
  return Object.assign(new Error("it did not answer in time"), { code: "ETIMEDOUT" });
}

/** The error listener stays, so that an error before the caller adds its own does not end the process. */
function established(socket: Socket, host: string, signal: AbortSignal, isTunnel: boolean): Promise<Socket> {
  let isConnected = isTunnel;
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => socket.destroy(timedOut()));
    socket.once("connect", () => {
      isConnected = true;
    });
    socket.once("encrypted" in socket ? "secureConnect" : "connect", () => resolve(socket));
    socket.on("error", (error) =>
      reject(
        isConnected
          ? new OutboundError("TLSFailed", `the TLS handshake with ${host} failed (${codeOf(error)})`)
          : new OutboundError("Unreachable", `${host} does not accept a connection (${codeOf(error)})`),
      ),
    );
  });
}
