import * as z from "zod";
import type { UpstreamDocument } from "./upstream.ts";

/** What the operator read from the Secrets and the ConfigMap that `upstream` names. */
export const upstreamSecrets = z.object({
  /** The values of the secret headers, without their prefixes, by the header's name in lower case. */
  headers: z.record(z.string(), z.string()),
  /** Certificates in PEM. */
  ca: z.string().optional(),
});

/** The auth server's settings for connections to hosts that an MCPToolServer names. */
export const outboundSettings = z.object({
  privateHosts: z.array(z.string()),
  /** `url` may have a user and a password. */
  proxy: z.object({ url: z.string(), noProxy: z.array(z.string()) }).optional(),
});

/**
 * What a sidecar needs beside the document in order to call its MCP server, or why that is missing. Any pod in the
 * namespace can follow the feed, so this is sent only to the pods that the operator has registered for the server.
 */
export const upstreamAccess = z.union([
  upstreamSecrets.extend({ outbound: outboundSettings.optional() }),
  z.object({ problem: z.string() }),
]);

export type UpstreamSecrets = z.output<typeof upstreamSecrets>;
export type OutboundSettings = z.output<typeof outboundSettings>;
export type UpstreamAccess = z.output<typeof upstreamAccess>;

/** Defined if the server's sidecars need an UpstreamAccess: for a remote server, or one with a secret header. */
export function accessDigestIn(upstream: UpstreamDocument): string | undefined {
  return "accessDigest" in upstream ? upstream.accessDigest : undefined;
}

export type UpstreamProblemReason =
  /** The SSRF guard refused the address, the port or plain HTTP. */
  | "AddressNotAllowed"
  | "TLSFailed"
  | "Unreachable"
  /** The outbound proxy cannot be reached, or refused the tunnel. */
  | "OutboundProxyFailed"
  /** The server refused `upstream.headers`, or asked for a credential where none is set. */
  | "CredentialRejected"
  | "Redirected";

export const MAX_UPSTREAM_PROBLEM_LENGTH = 1024;

/** Why a sidecar cannot use its MCP server. `reason` is an UpstreamProblemReason, or one that a newer sidecar adds. */
export const upstreamProblem = z.object({
  reason: z.string().regex(/^[A-Z][A-Za-z]{0,63}$/),
  /** Whole sentences, for the server's status. */
  message: z
    .string()
    .max(MAX_UPSTREAM_PROBLEM_LENGTH)
    .regex(/^[ -~]+$/),
});

export type UpstreamProblem = z.output<typeof upstreamProblem>;
