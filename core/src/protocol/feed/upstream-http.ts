import { hash } from "node:crypto";
import type { UpstreamHeaderSpec, UpstreamSpec } from "@scopeward/crds";
import * as z from "zod";

/** `name` is in lower case. `secret` is the `name/key` of the Secret: its value is never in the document. */
const upstreamHeader = z.union([
  z.strictObject({ name: z.string(), value: z.string() }),
  z.strictObject({ name: z.string(), prefix: z.string(), secret: z.string() }),
]);

const common = {
  transport: z.literal("SSE").optional(),
  headers: z.array(upstreamHeader).optional(),
};

/** An HTTP server in the pod. It has no `kind`, because a 0.1.0 sidecar would reject that field. */
export const localUpstream = z.strictObject({
  kind: z.undefined().optional(),
  port: z.number(),
  path: z.string(),
  host: z.string(),
  ...common,
  query: z.string().optional(),
  /** Set if a header is secret. See `accessDigestOf`. */
  accessDigest: z.string().optional(),
});

export const remoteUpstream = z.strictObject({
  kind: z.literal("remote"),
  url: z.string(),
  ...common,
  /** The `name/key` of the ConfigMap. */
  caBundle: z.string().optional(),
  forwardsIdentity: z.literal(true).optional(),
  accessDigest: z.string(),
});

export type UpstreamHeader = z.output<typeof upstreamHeader>;
export type LocalUpstream = z.output<typeof localUpstream>;
export type RemoteUpstream = z.output<typeof remoteUpstream>;

export function localUpstreamOf(spec: UpstreamSpec): LocalUpstream {
  const { port = 0, path, host, query, headers = [] } = spec;
  return {
    port,
    path,
    host: host ?? `127.0.0.1:${port}`,
    ...commonOf(spec),
    ...(query && { query }),
    ...(headers.some(({ secretRef }) => secretRef) && { accessDigest: accessDigestOf(spec) }),
  };
}

export function remoteUpstreamOf(spec: UpstreamSpec): RemoteUpstream {
  const { url = "", caBundle, forwardIdentity } = spec;
  return {
    kind: "remote",
    url,
    ...commonOf(spec),
    ...(caBundle && { caBundle: nameAndKeyOf(caBundle.configMapRef) }),
    ...(forwardIdentity && { forwardsIdentity: true }),
    accessDigest: accessDigestOf(spec),
  };
}

function commonOf({ transport, headers = [] }: UpstreamSpec): Pick<LocalUpstream, keyof typeof common> {
  return { ...(transport === "SSE" && { transport }), ...(headers.length > 0 && { headers: headers.map(headerOf) }) };
}

function headerOf({ name, prefix = "", value = "", secretRef }: UpstreamHeaderSpec): UpstreamHeader {
  return secretRef
    ? { name: name.toLowerCase(), prefix, secret: nameAndKeyOf(secretRef) }
    : { name: name.toLowerCase(), value: prefix + value };
}

function nameAndKeyOf({ name, key }: { name: string; key: string }): string {
  return `${name}/${key}`;
}

/**
 * Covers where secret values are read from, and where they are sent. The stored values are bound to it, so an edit
 * cannot send a stale copy somewhere new.
 */
function accessDigestOf({ url, port, caBundle, headers = [] }: UpstreamSpec): string {
  const secrets = headers.flatMap(({ name, secretRef }) => (secretRef ? [name, nameAndKeyOf(secretRef)] : []));
  const ca = caBundle && nameAndKeyOf(caBundle.configMapRef);
  return hash("sha256", JSON.stringify([url ?? port, ca, secrets]), "base64url");
}
