import { accessDigestIn, type OutboundSettings, type UpstreamAccess, type UpstreamDocument } from "@scopeward/core";
import { Refusal } from "../platform/refusal.ts";

/** What a transport needs beside the document's `upstream`. */
export interface UpstreamConfig {
  /** `upstream.headers` with the secret values filled in, by name in lower case. */
  headers: ReadonlyMap<string, string>;
  ca?: string;
  outbound?: OutboundSettings;
}

const WITHHELD = new Refusal("upstream_secrets_withheld");

/** Returns a Refusal if anything that the document names is missing, so that no request goes without it. */
export function upstreamConfigOf(
  upstream: UpstreamDocument,
  given: UpstreamAccess | undefined,
): UpstreamConfig | Refusal {
  const access: UpstreamAccess | undefined = accessDigestIn(upstream) ? given : { headers: {} };
  if (!access) return WITHHELD;
  if ("problem" in access) {
    const message = `The MCPToolServer cannot be used until its owner fixes this: ${access.problem}`;
    return new Refusal("upstream_secrets_invalid", { message });
  }
  const secrets = new Map(Object.entries(access.headers));
  const headers = new Map<string, string>();
  for (const header of ("headers" in upstream && upstream.headers) || []) {
    if ("value" in header) headers.set(header.name, header.value);
    else if (secrets.has(header.name)) headers.set(header.name, header.prefix + secrets.get(header.name));
    else return WITHHELD;
  }
  if (upstream.kind === "remote" && upstream.caBundle && !access.ca) return WITHHELD;
  return { headers, ca: access.ca, outbound: access.outbound };
}
