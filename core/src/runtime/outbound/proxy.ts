import http from "node:http";
import https from "node:https";
import { isIPv6, type Socket } from "node:net";
import ipaddr from "ipaddr.js";
import { codeOf, OutboundError } from "./errors.ts";

export interface OutboundProxy {
  /** An http or https URL. It may have a user and a password, percent-encoded. */
  url: string;
  /** The entries of NO_PROXY. */
  noProxy: string[];
}

const NO_PROXY_ENTRY = /^(?:\[(.+)\]|(?:\*?\.)?([^:]+))(?::(\d+))?$/;

/**
 * An entry is `*`, a CIDR range, or an address or a domain with an optional port. A domain covers its subdomains.
 * Loopback needs no entry, since the proxy would connect to its own.
 */
export function bypassesProxy({ noProxy }: OutboundProxy, host: string, port: number): boolean {
  const address = ipaddr.isValid(host) ? ipaddr.parse(host) : undefined;
  if (address ? ipaddr.process(host).range() === "loopback" : /(^|\.)localhost\.?$/.test(host)) return true;
  return noProxy.some((entry) => {
    if (entry === "*") return true;
    if (ipaddr.isValidCIDR(entry)) {
      const range = ipaddr.parseCIDR(entry);
      return address?.kind() === range[0].kind() && address.match(range);
    }
    const [, ipv6, name = ipv6 ?? entry, onlyPort = port] = NO_PROXY_ENTRY.exec(entry.toLowerCase()) ?? [];
    return Number(onlyPort) === port && (host === name || (!address && host.endsWith(`.${name}`)));
  });
}

/** Resolves to a connection through the proxy, made with CONNECT (RFC 9110 §9.3.6). */
export function openTunnel(proxy: OutboundProxy, host: string, port: number, signal: AbortSignal): Promise<Socket> {
  const { protocol, hostname, port: proxyPort, username, password } = new URL(proxy.url);
  const authority = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const credentials = Buffer.from(`${decodeURIComponent(username)}:${decodeURIComponent(password)}`);
  const request = (protocol === "https:" ? https : http).request({
    method: "CONNECT",
    host: hostname.replace(/^\[|\]$/g, ""),
    port: proxyPort || undefined,
    // Node would otherwise check the proxy's certificate against the Host header.
    servername: ipaddr.isValid(hostname.replace(/^\[|\]$/g, "")) ? "" : hostname,
    path: authority,
    headers: {
      host: authority,
      ...((username || password) && { "proxy-authorization": `Basic ${credentials.toString("base64")}` }),
    },
    agent: false,
    signal,
  });
  return new Promise((resolve, reject) => {
    const fail = (why: string): void => reject(new OutboundError("OutboundProxyFailed", `the outbound proxy ${why}`));
    request.on("error", (error) =>
      fail(signal.aborted ? "did not answer in time" : `cannot be reached (${codeOf(error)})`),
    );
    request.once("connect", ({ statusCode = 0 }, socket: Socket) => {
      if (statusCode >= 200 && statusCode < 300) return resolve(socket);
      socket.destroy();
      fail(
        `answered ${statusCode} to CONNECT ${authority}${statusCode === 407 ? ": check its user and password" : ""}`,
      );
    });
    request.end();
  });
}
