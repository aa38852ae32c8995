import type { FastifyRequest } from "fastify";
import ipaddr from "ipaddr.js";

/** The caller's address, skipping trusted proxies. An IPv6 address is reduced to its /64, which one machine can own. */
export function addressOf({ ip = "", socket }: FastifyRequest): string {
  // Some proxies add the port.
  const bare = ip.replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, "$1$3");
  if (!ipaddr.isValid(bare)) return socket.remoteAddress ?? "";
  const address = ipaddr.process(bare);
  if (address instanceof ipaddr.IPv4) return address.toString();
  return `${new ipaddr.IPv6([...address.parts.slice(0, 4), 0, 0, 0, 0])}/64`;
}

export function isAddressOrRange(text: string): boolean {
  return /[:.]/.test(text) && (ipaddr.isValid(text) || (ipaddr.isValidCIDR(text) && !text.endsWith("/0")));
}
