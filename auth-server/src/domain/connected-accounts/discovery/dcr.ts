import { messageOf } from "@scopeward/core";
import * as z from "zod";
import type { SsrfSafeClient } from "../../../platform/outbound/ssrf-safe-client.ts";
import { displayable } from "../../../platform/text.ts";
import type { VendorClient } from "../credential-source.ts";
import { errorCodeOf } from "../oauth-client.ts";
import { shownUrl } from "./documents.ts";
import type { AuthorizationServer } from "./server-metadata.ts";

/**
 * In order of preference. A secret would be stored beside the refresh tokens, so it protects little, and when it expires
 * everyone must link again.
 */
const METHODS = ["none", "client_secret_basic", "client_secret_post"];

const registered = z.object({
  client_id: z.string().min(1).max(4096),
  client_secret: z.string().max(4096).nullish(),
  client_secret_expires_at: z.number().nullish(),
  token_endpoint_auth_method: z.string().nullish(),
});

export interface Registration {
  client: VendorClient;
  /** When half of its secret's lifetime has passed, in ms since the epoch. New accounts then get a new client. */
  renewAt?: number;
}

/** Dynamic client registration (RFC 7591). */
export async function registerClient(
  httpClient: SsrfSafeClient,
  { registrationUrl = "", authenticationMethods, mayRefresh }: AuthorizationServer,
  metadata: object,
): Promise<Registration> {
  const method = METHODS.find((one) => authenticationMethods.includes(one));
  if (!method) throw new Error(`the vendor offers none of the client authentication methods ${METHODS.join(", ")}`);
  const body = {
    ...metadata,
    ...(!mayRefresh && { grant_types: ["authorization_code"] }),
    token_endpoint_auth_method: method,
  };
  const failed = (why: string): Error => new Error(`client registration at ${shownUrl(registrationUrl)} ${why}`);
  const { status, json } = await httpClient
    .send(registrationUrl, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    })
    .catch((error) => Promise.reject(failed(`failed: ${messageOf(error)}`)));
  if (status >= 300) throw failed(`was refused with ${status}${reasonIn(json)}`);
  const { data } = registered.safeParse(json);
  if (!data) throw failed("returned no valid client");
  return registrationOf(data, method);
}

/** The request held no secret, so the description cannot repeat one. */
function reasonIn(json: unknown): string {
  const { error, error_description } = Object(json);
  const description = displayable(error_description);
  return `${errorCodeOf(error) ? ` ${error}` : ""}${description ? `, ${JSON.stringify(description)}` : ""}`;
}

function registrationOf(reply: z.output<typeof registered>, requestedMethod: string): Registration {
  const method = reply.token_endpoint_auth_method ?? requestedMethod;
  if (!METHODS.includes(method))
    throw new Error(`the vendor registered the client for ${displayable(method)}, which is not supported`);
  // Some vendors issue a secret whatever was asked for, and then require it.
  const clientSecret = (reply.token_endpoint_auth_method !== "none" && reply.client_secret) || undefined;
  const expiresAt = clientSecret && reply.client_secret_expires_at;
  return {
    client: {
      kind: "registered",
      clientId: reply.client_id,
      clientSecret,
      usesBasic: method === "client_secret_basic",
    },
    renewAt: expiresAt ? (Date.now() + expiresAt * 1000) / 2 : undefined,
  };
}
