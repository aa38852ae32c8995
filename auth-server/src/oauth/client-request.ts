import { type AuditEventInput, clientSubject, messageOf } from "@scopeward/core";
import { isUrlClientId } from "@scopeward/crds";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Client } from "../domain/clients/client.ts";
import { clientCredentialsOf } from "../domain/clients/credentials.ts";
import type { Services } from "../main/services.ts";
import { OAuthError, type OAuthErrorCode } from "../platform/errors.ts";
import { Form } from "../platform/form.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { RateLimitRule } from "../platform/limits/rate-limits.ts";
import { authenticateClient, unknownClient } from "./client-authentication.ts";

const AUDITED_ERRORS: OAuthErrorCode[] = ["invalid_client", "invalid_scope", "invalid_target", "unauthorized_client"];

/** A request from a client that has proved who it is, or is a public one. */
export interface ClientRequest {
  client: Client;
  isAuthenticated: boolean;
  form: Form;
  reply: FastifyReply;
}

export interface TokenRequest extends ClientRequest {
  /** Of the key that its DPoP proof is by. */
  thumbprint: string | undefined;
}

export interface ClientEndpoint {
  handle(authority: Services, request: ClientRequest): Promise<unknown>;
  failureLimit: RateLimitRule;
  /** Whether this request may be the first that is heard of a client with a metadata document. */
  mayFetchMetadata?(form: Form): boolean;
}

/**
 * Past the limit on failures, it is the failures that get 429. What would succeed still does: a hosted client asks for
 * thousands of people from one address, and one of them with a dead token must not shut out the rest.
 */
export async function handleClientRequest(
  authority: Services,
  { handle: answer, failureLimit: failures, mayFetchMetadata: mayBeNew }: ClientEndpoint,
  authorization: string | undefined,
  reply: FastifyReply,
  parameters = reply.request.body,
): Promise<unknown> {
  const { limits, clientThrottle } = authority;
  let client: Client | undefined;
  try {
    const form = new Form(parameters);
    const credentials = clientCredentialsOf(authorization, form);
    return await clientThrottle.run(reply.request, credentials, form, async () => {
      client = await findClient(authority, credentials.clientId, mayBeNew?.(form) === true, reply);
      const isAuthenticated = await authenticateClient(authority, client, credentials, reply);
      if (isAuthenticated) {
        clientThrottle.rememberVerified(credentials);
        await limits.count(reply, "client", client.clientId);
      }
      return answer(authority, { client, isAuthenticated, form, reply });
    });
  } catch (error) {
    if (!(error instanceof OAuthError && error.isFailure)) throw error;
    await limits.count(reply, failures, error.rateLimitKey ?? `${addressOf(reply.request)} ${client?.clientId ?? ""}`);
    if (client) await auditRefusal(authority, client, error, reply.request);
    throw error;
  }
}

/** Only a URL that is not known yet counts against the limit on fetching metadata documents. */
async function findClient(
  { clients, limits }: Services,
  clientId: string,
  mayBeNew: boolean,
  reply: FastifyReply,
): Promise<Client> {
  let client = await clients.find(clientId);
  if (!client && mayBeNew && isUrlClientId(clientId)) {
    await limits.countAddress(reply, "authorize");
    client = await clients.find(clientId, { mayBeNew });
  }
  if (!client) throw unknownClient("no such client");
  return client;
}

/** Not for a dead grant, which some clients retry for ever, nor for a client that anyone could have made. */
async function auditRefusal(
  { auditLog: trail }: Services,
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
  await trail
    .recordRefusal(event, addressOf(request))
    .catch((cause) => request.log.error({ event, cause: messageOf(cause) }, "audit event not stored"));
}
