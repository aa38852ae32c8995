import type { LookupAddress } from "node:dns";
import { isIP } from "node:net";
import ipaddr from "ipaddr.js";
import { codeOf, OutboundError } from "./errors.ts";

/** Contains every public IPv6 address. It excludes ranges that embed an IPv4 address. */
const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

export type Resolver = (host: string) => Promise<LookupAddress[]>;

function isPublicAddress(text: string): boolean {
  const address = ipaddr.parse(text);
  return address.range() === "unicast" && (address.kind() === "ipv4" || address.match(GLOBAL_IPV6));
}

export async function addressesOf(host: string, resolve: Resolver): Promise<LookupAddress[]> {
  if (isIP(host)) return [{ address: host, family: isIP(host) }];
  return resolve(host).catch((error) => {
    throw new OutboundError("Unreachable", `the name ${host} cannot be resolved (${codeOf(error)})`);
  });
}

/** The SSRF guard. It throws unless this is TLS on port 443, and every address of the host is public. */
export async function publicAddressesOf(
  { host, port, isPlain }: { host: string; port: number; isPlain: boolean },
  resolve: Resolver,
): Promise<LookupAddress[]> {
  if (port !== 443 || isPlain) throw new OutboundError("AddressNotAllowed", "only TLS on port 443 is allowed");
  const addresses = await addressesOf(host, resolve);
  if (addresses.length > 0 && addresses.every(({ address }) => isPublicAddress(address))) return addresses;
  throw new OutboundError("AddressNotAllowed", `${host} is not at a public address`);
}
