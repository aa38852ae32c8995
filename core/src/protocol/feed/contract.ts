import * as z from "zod";
import { LOG_LEVELS } from "../../base/log-levels.ts";
import { compiledPolicy } from "../../policy/compiled.ts";
import { accessTokenClaims } from "../tokens/claims.ts";
import { upstreamDocument } from "./upstream.ts";
import { upstreamAccess, upstreamProblem } from "./upstream-access.ts";

/** The audience of the service-account token with which a sidecar proves who it is. */
export const FEED_AUDIENCE = "scopeward-feed";

/** The version is in the path: a change that an older sidecar could misread takes a new one. */
export const FEED_ROUTE = "/v1/feed/:namespace/:name";
export const REPORT_ROUTE = `${FEED_ROUTE}/report`;

/** Takes a token request that a client sent to the MCP server's origin. Its Authorization comes in the header. */
export const TOKEN_RELAY = { route: `${FEED_ROUTE}/token`, header: "x-scopeward-client-authorization" } as const;

/** Takes `{digest}`, the SHA-256 of an opaque token, and answers with a `resolvedToken`. */
export const RESOLVE_ROUTE = `${FEED_ROUTE}/resolve`;

/** Fills a server's `namespace/name` into one of these routes. */
export function feedPath(serverRef: string, route = FEED_ROUTE): string {
  return route.replace(":namespace/:name", serverRef);
}

/** A sidecar's configuration. Strict, like the compiled policy: an unknown field may be a restriction. */
export const serverDocument = z.strictObject({
  /** A digest of the other fields. */
  version: z.string(),
  url: z.string(),
  /** Set if the URL has `{name}` segments, so that a sidecar too old to support them rejects the document. */
  hasParams: z.literal(true).optional(),
  displayName: z.string().optional(),
  upstream: upstreamDocument,
  /** The server's other HTTP routes. One with no scope is public. */
  routes: z.array(z.strictObject({ pathPrefix: z.string(), scope: z.string().optional() })).optional(),
  /** Each as `encodeOrigin` writes it. */
  allowedOrigins: z.array(z.string()).optional(),
  requireDPoP: z.literal(true).optional(),
  /** Whether the server is sent delegation tickets. */
  delegates: z.literal(true).optional(),
  connector: z
    .strictObject({
      name: z.string(),
      /** The header's name in lower case. `prefix` comes before the credential in its value. */
      header: z.string(),
      prefix: z.string(),
      argument: z.string(),
      isOptional: z.literal(true).optional(),
      /** Changes with the provider's URLs, and with a remote server's URL. */
      digest: z.string(),
    })
    .optional(),
  maxRequestBytes: z.number(),
  logLevel: z.enum(LOG_LEVELS),
  policy: compiledPolicy,
});

export type ServerDocument = z.output<typeof serverDocument>;

const keys = z.array(z.looseObject({ kty: z.string(), kid: z.string(), alg: z.string() }));
/** The entries of a RevocationSet. By `until`, every token that the id revokes has expired. */
const revocations = z.array(z.object({ id: z.string(), until: z.number() }));
/** A ServerDocument, or null while the server is not registered. The sidecar validates it separately. */
const server = z.unknown();
/** It always comes with the document that it belongs to, so that the two cannot disagree. */
const access = upstreamAccess.optional();

export type PublicKey = z.output<typeof keys>[number];
export type Revocation = z.output<typeof revocations>[number];

/** The events by name, each with its data. A stream begins with a snapshot. A reader skips events that it does not know. */
export const feedEvents = {
  snapshot: z.object({
    issuer: z.string(),
    heartbeatMs: z.number(),
    keys,
    server,
    access,
    revocations,
    /** A secret shared by this server's sidecars, which they use to bind session and task ids to their callers. */
    sealKey: z.string().optional(),
  }),
  keys: z.object({ keys }),
  server: z.object({ server, access }),
  revocations: z.object({ revocations }),
  /** Confirms that the events so far were up to date a moment ago. */
  heartbeat: z.object({}),
};

export type FeedEventName = keyof typeof feedEvents;
export type FeedData<Name extends FeedEventName> = z.output<(typeof feedEvents)[Name]>;
export type FeedEvent = { [Name in FeedEventName]: { name: Name; data: FeedData<Name> } }[FeedEventName];

export function encodeFeedEvent({ name, data }: FeedEvent): string {
  return `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
}

export function decodeFeedEvent(name: string, data: string): FeedEvent | undefined {
  if (!Object.hasOwn(feedEvents, name)) return undefined;
  return { name, data: feedEvents[name as FeedEventName].parse(JSON.parse(data)) } as FeedEvent;
}

/** `token` is absent if this server has no such token. */
export const resolvedToken = z.object({ token: z.object({ claims: accessTokenClaims, kid: z.string() }).optional() });

/** Where the MCP server listens, as its sidecar sees it. */
export const upstreamBinding = z.enum(["loopback", "network", "none"]);
export type UpstreamBinding = z.output<typeof upstreamBinding>;

export const sidecarReport = z.object({
  policyVersion: z.string().regex(/^[\w-]{1,64}$/),
  /** Absent where the sidecar cannot tell. */
  binding: upstreamBinding.optional(),
  /** Absent if the sidecar is too old to support opaque tokens. */
  readsOpaqueTokens: z.boolean().optional(),
  /** Absent while nothing is known to be wrong. */
  upstreamProblem: upstreamProblem.optional(),
  /** Pinned tools whose definition has changed. A tool that the server no longer lists has no digest. */
  changedTools: z
    .array(
      z.object({
        name: z.string().regex(/^[^\0\p{Cs}]{1,256}$/u),
        digest: z
          .string()
          .regex(/^sha256:[0-9a-f]{64}$/)
          .optional(),
      }),
    )
    .max(2000)
    .optional(),
});
export type SidecarReport = z.output<typeof sidecarReport>;
