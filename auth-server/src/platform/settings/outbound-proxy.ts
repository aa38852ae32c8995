import { type Logger, setting } from "@scopeward/core";
import type { OutboundProxy } from "@scopeward/core/outbound";
import * as z from "zod";

function isProxyUrl(text: string): boolean {
  try {
    const { protocol, username, password } = new URL(text);
    decodeURIComponent(`${username}:${password}`);
    return protocol === "http:" || protocol === "https:";
  } catch {
    return false;
  }
}

/** As in curl, a value with no scheme means http. */
const proxyUrl = z.string().transform((text) => (text.includes("://") ? text : `http://${text}`));

export const outboundProxySettings = {
  HTTPS_PROXY: proxyUrl
    .optional()
    .describe(
      "The proxy for https requests to remote servers, connectors' providers, `validateUrl` and clients' documents, such as `http://user:password@proxy.example:3128`. Any other scheme is ignored, with a warning.",
    ),
  NO_PROXY: setting.list
    .optional()
    .describe("The domains, addresses and CIDR ranges that are reached without that proxy, or `*`."),
  https_proxy: proxyUrl.optional().describe("Takes the place of `HTTPS_PROXY`."),
  no_proxy: setting.list.optional().describe("Takes the place of `NO_PROXY`."),
};

type ProxySettings = z.output<z.ZodObject<typeof outboundProxySettings>>;

export function outboundProxyOf(settings: ProxySettings): OutboundProxy | undefined {
  const url = settings.https_proxy ?? settings.HTTPS_PROXY;
  return url && isProxyUrl(url) ? { url, noProxy: settings.no_proxy ?? settings.NO_PROXY ?? [] } : undefined;
}

/** Other programs read these variables too, so a value that is meant for them, such as a SOCKS proxy, must not stop the start. */
export function warnOfUnusableProxy(settings: ProxySettings, log: Logger): void {
  if ((settings.https_proxy ?? settings.HTTPS_PROXY) && !outboundProxyOf(settings))
    log.warn("HTTPS_PROXY is ignored: it must be an http or https URL, with any user and password percent-encoded");
}
