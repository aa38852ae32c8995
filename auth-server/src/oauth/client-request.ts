import { type AuditEventInput, clientSubject, messageOf } from "@scopeward/core";
import { isUrlClientId } from "@scopeward/crds";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Client } from "../domain/clients/client.ts";
import { credentialsOf } from "../domain/clients/credentials.ts";
import type { Services } from "../main/services.ts";
import { OAuthError, type OAuthErrorCode } from "../platform/errors.ts";
import { Form } from "../platform/form.ts";
import { addressOf } from "../platform/limits/address.ts";
import type { Rule } from "../platform/limits/limits.ts";
import { authenticate, unknownClient } from "./client-authentication.ts";

const RECORDED: OAuthErrorCode[] = ["invalid_client", "invalid_scope", "invalid_target", "unauthorized_client"];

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

export interface Endpoint {
  answer(authority: Services, request: ClientRequest): Promise<unknown>;
  failures: Rule;
  /** Whether this request may be the first that is heard of a client with a metadata document. */
  mayBeNew?(form: Form): boolean;
}

/**
 * Past the limit on failures, it is the failures that get 429. What would succeed still does: a hosted client asks for
 * thousands of people from one address, and one of them with a dead token must not shut out the rest.
 */
export async function answerClient(
  authority: Services,
  { answer, failures, mayBeNew }: Endpoint,
  authorization: string | undefined,
  reply: FastifyReply,
  parameters = reply.request.body,
): Promise<unknown> {
  const { limits, clientThrottle } = authority;
  let client: Client | undefined;
  try {
    const form = new Form(parameters);
    const credentials = credentialsOf(authorization, form);
    return await clientThrottle.run(reply.request, credentials, form, async () => {
      client = await findClient(authority, credentials.clientId, mayBeNew?.(form) === true, reply);
      const isAuthenticated = await authenticate(authority, client, credentials, reply);
      if (isAuthenticated) {
        clientThrottle.noteProven(credentials);
        await limits.count(reply, "client", client.clientId);
      }
      return answer(authority, { client, isAuthenticated, form, reply });
    });
  } catch (error) {
    if (!(error instanceof OAuthError && error.isFailure)) throw error;
    await limits.count(reply, failures, error.culprit ?? `${addressOf(reply.request)} ${client?.clientId ?? ""}`);
    if (client) await recordRefused(authority, client, error, reply.request);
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
    await limits.countCrowd(reply, "authorize");
    client = await clients.find(clientId, { mayBeNew });
  }
  if (!client) throw unknownClient("no such client");
  return client;
}

/** Not for a dead grant, which some clients retry for ever, nor for a client that anyone could have made. */
async function recordRefused(
  { auditLog: trail }: Services,
  client: Client,
  error: OAuthError,
  request: FastifyRequest,
): Promise<void> {
  if (!client.clientRef || !RECORDED.includes(error.code)) return;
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
