import * as z from "zod";

// What the operator and a sidecar agree on outside the feed. Pods outlive upgrades, so none of it may change.

export const RESOURCE_METADATA_PREFIX = "/.well-known/oauth-protected-resource";

/** The operator requests this path on a server's port to detect a sidecar: only a sidecar responds with the header. */
export const SIDECAR_DETECTION = { path: "/.well-known/scopeward-sidecar", header: "x-scopeward-sidecar" } as const;

/** Where older clients look for the auth server, at the root of the MCP server's own origin. */
export const LEGACY_OAUTH = {
  metadata: "/.well-known/oauth-authorization-server",
  authorize: "/authorize",
  token: "/token",
} as const;

/**
 * The headers between replicas: a challenge sent to SIDECAR_DETECTION, its proof, and the marker of a forwarded
 * request.
 */
export const PEER_HEADERS = {
  challenge: "x-scopeward-challenge",
  proof: "x-scopeward-proof",
  forwarded: "x-scopeward-passed-on",
} as const;

/**
 * A preStop hook requests this path with the pod's key in the header. The response comes when all calls have finished.
 */
export const DRAIN = { path: "/drain", header: "x-scopeward-drain-key" } as const;

export const PROBES_PREFIX = "/probes/";

const relayedProbe = z.object({
  port: z.number(),
  timeoutMs: z.number(),
  /** Absent for a TCP probe. */
  http: z
    .object({ path: z.string(), secure: z.boolean(), headers: z.array(z.tuple([z.string(), z.string()])) })
    .optional(),
});

/** By the path below PROBES_PREFIX. */
export const relayedProbes = z.record(z.string(), relayedProbe);

export type RelayedProbe = z.output<typeof relayedProbe>;
export type RelayedProbes = z.output<typeof relayedProbes>;
