import { type AuditEventInput, clientSubject, messageOf } from "@scopeward/core";
import { isUrlClientId } from "@scopeward/crds";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { AuditLog } from "../audit/audit-log.ts";
import type { Client } from "../domain/clients/client.ts";
import { clientCredentialsOf } from "../domain/clients/credentials.ts";
import type { ClientDirectory } from "../domain/clients/directory.ts";
import { OAuthError, type OAuthErrorCode } from "../platform/errors.ts";
import { Form } from "../platform/form.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { RateLimitRule } from "../platform/limits/rate-limits.ts";
import { authenticateClient, type ClientAuthenticationDependencies, unknownClient } from "./client-authentication.ts";
import type { ClientThrottle } from "./client-throttle.ts";

export interface ClientRequestDependencies extends ClientAuthenticationDependencies {
  clients: ClientDirectory;
  clientThrottle: ClientThrottle;
  auditLog: AuditLog;
}

const AUDITED_ERRORS: OAuthErrorCode[] = ["invalid_client", "invalid_scope", "invalid_target", "unauthorized_client"];

/** A request from an authenticated client or a public client. */
export interface ClientRequest {
  client: Client;
  isAuthenticated: boolean;
  form: Form;
  reply: FastifyReply;
}

export interface TokenRequest extends ClientRequest {
  /** The thumbprint of the key that signed the request's DPoP proof. */
  thumbprint: string | undefined;
}

export interface ClientEndpoint<Dependencies> {
  handle: (deps: Dependencies, request: ClientRequest) => Promise<unknown>;
  failureLimit: RateLimitRule;
  /** Whether this request may fetch the metadata document of a client that is not known yet. */
  mayFetchMetadata?(form: Form): boolean;
}

/**
 * Authenticates the client, applies the rate limits, and calls the endpoint.
 * Once the failure limit is reached, only failing requests get 429 and valid ones still succeed. A hosted client sends
 * requests for thousands of people from one address, so one invalid token must not lock out the others.
 */
export async function handleClientRequest<Dependencies>(
  deps: ClientRequestDependencies & NoInfer<Dependencies>,
  { handle, failureLimit, mayFetchMetadata }: ClientEndpoint<Dependencies>,
  authorization: string | undefined,
  reply: FastifyReply,
  parameters = reply.request.body,
): Promise<unknown> {
  const { limits, clientThrottle } = deps;
  let client: Client | undefined;
  try {
    const form = new Form(parameters);
    const credentials = clientCredentialsOf(authorization, form);
    return await clientThrottle.run(reply.request, credentials, form, async () => {
      client = await findClient(deps, credentials.clientId, mayFetchMetadata?.(form) === true, reply);
      const isAuthenticated = await authenticateClient(deps, client, credentials, reply);
      if (isAuthenticated) {
        clientThrottle.rememberVerified(credentials);
        await limits.count(reply, "client", client.clientId);
      }
      return handle(deps, { client, isAuthenticated, form, reply });
    });
  } catch (error) {
    if (!(error instanceof OAuthError && error.isFailure)) throw error;
    await limits.count(
      reply,
      failureLimit,
      error.rateLimitKey ?? `${addressOf(reply.request)} ${client?.clientId ?? ""}`,
    );
    if (client) await auditRefusal(deps.auditLog, client, error, reply.request);
    throw error;
  }
}

/** Only a URL that is not known yet counts against the limit on fetching metadata documents. */
async function findClient(
  { clients, limits }: ClientRequestDependencies,
  clientId: string,
  mayFetchMetadata: boolean,
  reply: FastifyReply,
): Promise<Client> {
  let client = await clients.find(clientId);
  if (!client && mayFetchMetadata && isUrlClientId(clientId)) {
    await limits.countAddress(reply, "authorize");
    client = await clients.find(clientId, { mayBeNew: true });
  }
  if (!client) throw unknownClient("no such client");
  return client;
}

/** Skips `invalid_grant`, which some clients retry for ever, and dynamic clients, which anyone can create. */
async function auditRefusal(
  auditLog: AuditLog,
  client: Client,
  error: OAuthError,
  request: FastifyRequest,
): Promise<void> {
  if (!client.clientRef || !AUDITED_ERRORS.includes(error.code)) return;
  const event: AuditEventInput = {
    type: "token.refused",
    subject: clientSubject(client.clientRef),
    client: client.clientId,
    method: request.routeOptions.url?.replace(/^.*\//, "/"),
    decision: "deny",
    reason: error.code,
    requestId: request.id,
    details: { address: request.ip },
  };
  await auditLog
    .recordRefusal(event, addressOf(request))
    .catch((cause) => request.log.error({ event, cause: messageOf(cause) }, "audit event not stored"));
}
