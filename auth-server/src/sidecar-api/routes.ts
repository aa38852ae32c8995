import {
  ACCOUNTS_ROUTE,
  AUDIT_ROUTE,
  credentialRequest,
  FEED_ROUTE,
  LIMITS_ROUTE,
  limitsRequest,
  REPORT_ROUTE,
  RESOLVE_ROUTE,
  sidecarReport,
  TOKEN_RELAY,
} from "@scopeward/core";
import { type NamespacedName, objectName, refOf } from "@scopeward/crds";
import type { FastifyInstance, FastifyRequest } from "fastify";
import * as z from "zod";
import { ingestSidecarBatch } from "../audit/ingest.ts";
import type { ApprovalRequestDependencies } from "../domain/approvals/approvals.ts";
import { recordReport } from "../domain/catalog/rollouts.ts";
import type { CredentialBroker } from "../domain/connected-accounts/credential-broker.ts";
import { findStoredToken } from "../domain/tokens/token-lookup.ts";
import type { ClientRequestDependencies } from "../oauth/client-request.ts";
import { handleClientRequest } from "../oauth/client-request.ts";
import { releaseReplayEntriesOnRetryableError, TOKEN_ENDPOINT } from "../oauth/routes.ts";
import type { TokenEndpointDependencies } from "../oauth/token-endpoint.ts";
import { OAuthError } from "../platform/errors.ts";
import { keepConnection, noSuchRoute } from "../platform/http.ts";
import { bearerOf, jsonOf, parseInput } from "../platform/input.ts";
import type { SidecarIdentity } from "../platform/kubernetes/token-review.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { CallLimits } from "../platform/limits/call-limits.ts";
import type { AuthServerSettings } from "../platform/settings/settings.ts";
import { addApprovalRoutes } from "./approval-routes.ts";
import type { FeedHub } from "./feed-hub.ts";
import { StreamLimit } from "./stream-limit.ts";

type TokenRelayDependencies = ClientRequestDependencies & TokenEndpointDependencies;

type Dependencies = TokenRelayDependencies &
  ApprovalRequestDependencies & {
    settings: AuthServerSettings;
    credentialBroker: CredentialBroker;
    callLimits: CallLimits;
  };

/**
 * Identifies the sidecar. Throws an OAuthError for an invalid credential, and any other error if it cannot be checked.
 */
export type SidecarAuthenticator = (credential: string, address: string) => Promise<SidecarIdentity>;

/** A stream is closed after one to two times this long, so that its credential is checked again. */
const STREAM_LIFETIME_MS = 30 * 60_000;

export function addFeedRoutes(
  app: FastifyInstance,
  deps: Dependencies,
  hub: FeedHub,
  authenticate: SidecarAuthenticator,
): void {
  const streams = new StreamLimit(deps.settings.SCOPEWARD_MAX_FEED_STREAMS);
  const identities = new WeakMap<FastifyRequest, Promise<SidecarIdentity>>();

  async function identify(request: FastifyRequest<{ Params: NamespacedName }>): Promise<SidecarIdentity> {
    const credential = bearerOf(request);
    if (!credential) throw new OAuthError("invalid_token", "Send the pod's service-account token as a bearer token.");
    const identity = await authenticate(credential, addressOf(request));
    if (identity.namespace !== request.params.namespace) {
      throw new OAuthError(
        "access_denied",
        `A sidecar in namespace ${identity.namespace} may follow only the servers there.`,
      );
    }
    if (!objectName.safeParse(request.params.name).success)
      throw new OAuthError("invalid_request", "No server can have that name.");
    return identity;
  }

  function authorize(request: FastifyRequest<{ Params: NamespacedName }>): Promise<SidecarIdentity> {
    const identity = identities.get(request) ?? identify(request);
    identities.set(request, identity);
    return identity;
  }

  // Authenticate before parsing the body, so that only sidecars' bodies stay in the memory budget.
  app.addHook<{ Params: NamespacedName }>("onRequest", async (request) => {
    if (request.is404) throw noSuchRoute();
    await authorize(request).catch((cause) => {
      if (request.routeOptions.url !== TOKEN_RELAY.route) throw cause;
      // Return 503, so that the client does not mistake a problem with the sidecar's credential for one with its own.
      throw new OAuthError("temporarily_unavailable", "The sidecar cannot relay this now.", { cause });
    });
  });

  app.get<{ Params: NamespacedName }>(FEED_ROUTE, { exposeHeadRoute: false }, async (request, reply) => {
    const { namespace, podUid } = await authorize(request);
    // A pipelined request has no socket yet, and would never be told that its connection has closed.
    if (!reply.raw.socket) throw new OAuthError("invalid_request", "A feed stream cannot be pipelined.");
    streams.admit(`${namespace} ${podUid}`, reply.raw);
    keepConnection(request);
    const stream = reply.hijack().raw;
    stream.writeHead(200, {
      "content-type": "text/event-stream",
      "cache-control": "no-store",
      "x-accel-buffering": "no",
    });
    stream.flushHeaders();
    const expiry = setTimeout(() => stream.end(), STREAM_LIFETIME_MS * (1 + Math.random())).unref();
    stream.once("close", () => clearTimeout(expiry));
    hub.subscribe(refOf(request.params), podUid, stream);
  });

  app.post<{ Params: NamespacedName }>(REPORT_ROUTE, async (request, reply) => {
    const { podUid, podName } = await authorize(request);
    const report = sidecarReport.safeParse(request.body);
    if (!report.success) throw new OAuthError("invalid_request", "The body must be JSON with a policyVersion.");
    await recordReport(deps.db, refOf(request.params), podUid, report.data, podName);
    return reply.code(204).send();
  });

  app.post<{ Params: NamespacedName }>(AUDIT_ROUTE, async (request, reply) => {
    const { podUid: uid, podName: name } = await authorize(request);
    await ingestSidecarBatch(deps.auditLog, refOf(request.params), { uid, name }, request.body);
    return reply.code(204).send();
  });

  app.post<{ Params: NamespacedName }>(RESOLVE_ROUTE, async (request) => {
    await authorize(request);
    const { digest } = jsonOf(request, z.object({ digest: z.base64url() }), "The body must be JSON with a digest.");
    const token = await findStoredToken(deps.db, "digest", digest);
    const resource = token && (await deps.resources.find(token.claims.aud));
    return resource?.ref === refOf(request.params) ? { token } : {};
  });

  app.post<{ Params: NamespacedName }>(ACCOUNTS_ROUTE, async (request) => {
    const { podUid } = await authorize(request);
    return deps.credentialBroker.getCredential(
      refOf(request.params),
      podUid,
      parseInput(credentialRequest, request.body),
    );
  });

  app.post<{ Params: NamespacedName }>(LIMITS_ROUTE, async (request) => {
    await authorize(request);
    return {
      excess: await deps.callLimits.take(refOf(request.params), parseInput(limitsRequest, request.body).demands),
    };
  });

  addApprovalRoutes(app, deps, authorize);

  releaseReplayEntriesOnRetryableError(app, deps);
  app.post<{ Params: NamespacedName }>(TOKEN_RELAY.route, async (request, reply) => {
    await authorize(request);
    return handleClientRequest(deps, TOKEN_ENDPOINT, request.headers[TOKEN_RELAY.header]?.toString(), reply);
  });
}
