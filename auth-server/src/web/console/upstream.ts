import type { UpstreamDocument, UpstreamHeader } from "@scopeward/core";
import { type Html, html } from "../../ui/pages/html.ts";

/** Of a remote server's URL it gives only the origin, because some vendors put a key in the path or the query. */
export function describeUpstream(upstream: UpstreamDocument): string {
  switch (upstream.kind) {
    case undefined:
      return `HTTP server in the pod, on port ${upstream.port}`;
    case "stdio":
      return `stdio program in the pod, with a process for each ${upstream.processPer.toLowerCase()}`;
    case "remote":
      return `Remote server at ${new URL(upstream.url).origin}`;
    case "external":
      return "External server, which checks tokens itself";
  }
}

export function describeUpstreamHeaders(upstream: UpstreamDocument): string | undefined {
  return "headers" in upstream ? upstream.headers?.map(describeHeader).join("; ") : undefined;
}

function describeHeader(header: UpstreamHeader): string {
  return "secret" in header ? `${header.name} from the Secret ${header.secret}` : `${header.name}: ${header.value}`;
}

export function externalServerNotice(tokenLifetimeSeconds: number): Html {
  return html`<p class="notice warn">This server has no sidecar, so its calls are not in the audit log. Grants decide which
scopes its tokens get. Scopeward does not enforce its rules, or what its scopes cover. It accepts a revoked token until that
expires, for up to ${tokenLifetimeSeconds} s.</p>`;
}
