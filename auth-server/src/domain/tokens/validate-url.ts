import { clientSubject, fillParams } from "@scopeward/core";
import { OAuthError } from "../../platform/errors.ts";
import type { KeyRing } from "../../platform/keys/key-ring.ts";
import { signJwt } from "../../platform/keys/signing.ts";
import type { SsrfSafeClient } from "../../platform/outbound/ssrf-safe-client.ts";
import { displayable } from "../../platform/text.ts";
import type { Client } from "../clients/client.ts";
import type { Person } from "../people/people.ts";
import type { Resource } from "./resources.ts";

/** Differs from an access token's `typ`, so that neither is accepted as the other. */
const TOKEN_TYPE = "scopeward-validation+jwt";
const REFUSAL_STATUSES = [403, 404, 410];
const MAX_FACTS = 8;

export interface ConsentDetail {
  label: string;
  value: string;
}

export interface ValidateUrlDependencies {
  issuer: string;
  keys: KeyRing;
  serverHttpClient: SsrfSafeClient;
}

export class ValidateUrlRefusal extends OAuthError {
  constructor(message: string) {
    super("invalid_target", message);
  }
}

/**
 * Calls the server's `validateUrl`, if it has one. Call this only for callers whom policy allows, so that no one else
 * can probe the URL.
 */
export async function callValidateUrl(
  { issuer, keys, serverHttpClient }: ValidateUrlDependencies,
  { profile, params, audience }: Resource,
  { client, person }: { client: Client; person?: Pick<Person, "subject" | "username" | "groups"> },
): Promise<ConsentDetail[]> {
  if (!profile.validateUrl) return [];
  const url = fillParams(profile.validateUrl, params);
  const iat = Math.floor(Date.now() / 1000);
  const token = await signJwt(await keys.signingKey(), TOKEN_TYPE, {
    iss: issuer,
    aud: url,
    sub: person?.subject ?? clientSubject(client.clientRef ?? ""),
    iat,
    exp: iat + 60,
    resource: audience,
    params,
    client_id: client.clientId,
    username: person?.username,
    groups: person?.groups,
  });
  const unavailable = (cause: unknown): OAuthError =>
    new OAuthError(
      "temporarily_unavailable",
      `The validateUrl of ${audience} did not give a valid response. Try again.`,
      { cause },
    );
  const { status, json } = await serverHttpClient
    .send(url, { headers: { authorization: `Bearer ${token}` } })
    .catch((cause) => {
      throw unavailable(cause);
    });
  const { message, facts } = Object(json);
  if (REFUSAL_STATUSES.includes(status))
    throw new ValidateUrlRefusal(
      `The application refuses ${audience}: ${displayable(message) ?? "it is not known there."}`,
    );
  // Require 204 or JSON, so that a catch-all HTML page does not count as approval.
  if (status !== 204 && (status !== 200 || json === undefined))
    throw unavailable(new Error(`it answered ${status}, and not 204 or JSON`));
  return Object.entries(typeof facts === "object" && facts ? facts : {})
    .slice(0, MAX_FACTS)
    .flatMap(([name, text]) => {
      const label = displayable(name);
      const value = displayable(typeof text === "number" ? String(text) : text);
      return label && value ? { label, value } : [];
    });
}
