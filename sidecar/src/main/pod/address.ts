import { isIPv6 } from "node:net";
import type { SidecarSettings } from "../../platform/settings.ts";

/** `host:port`, spelt as a URL spells it. With no address to give, it is one that leads each replica to itself. */
export function podAddressOf(
  { SCOPEWARD_POD_ADDRESS: given, SCOPEWARD_LISTEN: listen }: SidecarSettings,
  port: number,
): string {
  const host = given ?? listen.host ?? "127.0.0.1";
  return new URL(`http://${isIPv6(host) ? `[${host}]` : host}:${port}`).host;
}
