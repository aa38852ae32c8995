import { setting } from "@scopeward/core";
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
const proxyUrl = z
  .string()
  .transform((text) => (text.includes("://") ? text : `http://${text}`))
  .refine(isProxyUrl, "must be an http or https URL, with any user and password percent-encoded");

export const outboundProxySettings = {
  HTTPS_PROXY: proxyUrl
    .optional()
    .describe(
      "The proxy for https requests to remote servers, connectors' providers, `validateUrl` and clients' documents, such as `http://user:password@proxy.example:3128`.",
    ),
  NO_PROXY: setting.list
    .optional()
    .describe("The domains, addresses and CIDR ranges that are reached without that proxy, or `*`."),
  https_proxy: proxyUrl.optional().describe("Takes the place of `HTTPS_PROXY`."),
  no_proxy: setting.list.optional().describe("Takes the place of `NO_PROXY`."),
};

export function outboundProxyOf(
  settings: z.output<z.ZodObject<typeof outboundProxySettings>>,
): OutboundProxy | undefined {
  const url = settings.https_proxy ?? settings.HTTPS_PROXY;
  return url === undefined ? undefined : { url, noProxy: settings.no_proxy ?? settings.NO_PROXY ?? [] };
}
