import * as z from "zod";

// What the operator and a sidecar agree on outside the feed. Pods outlive upgrades, so none of it may change.

export const RESOURCE_METADATA_PREFIX = "/.well-known/oauth-protected-resource";

/** The operator asks for this on a server's own port. Only a sidecar answers with the header. */
export const SIDECAR_DETECTION = { path: "/.well-known/scopeward-sidecar", header: "x-scopeward-sidecar" } as const;

/** Where older clients look for the auth server, at the root of the MCP server's own origin. */
export const LEGACY_OAUTH = {
  metadata: "/.well-known/oauth-authorization-server",
  authorize: "/authorize",
  token: "/token",
} as const;

/** The headers between replicas: a challenge sent to WHO_ANSWERS, its proof, and the mark of a request that was passed on. */
export const PEER_HEADERS = {
  challenge: "x-scopeward-challenge",
  proof: "x-scopeward-proof",
  forwarded: "x-scopeward-passed-on",
} as const;

/** A preStop hook asks for this, with the pod's key in the header, and is answered when the calls have finished. */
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
