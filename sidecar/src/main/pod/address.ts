import { isIPv6 } from "node:net";
import type { SidecarSettings } from "../../platform/settings.ts";

/**
 * `host:port`, formatted as in a URL. With no address configured it is loopback, so each replica reaches only itself.
 */
export function podAddressOf(
  { SCOPEWARD_POD_ADDRESS: given, SCOPEWARD_LISTEN: listen }: SidecarSettings,
  port: number,
): string {
  const host = given ?? listen.host ?? "127.0.0.1";
  return new URL(`http://${isIPv6(host) ? `[${host}]` : host}:${port}`).host;
}
