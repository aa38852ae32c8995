import * as z from "zod";
import type { ClientMetadata, GrantType } from "../../platform/database/column-types.ts";
import { OAuthError } from "../../platform/errors.ts";
import { displayable } from "../../platform/text.ts";
import { GRANT_TYPES } from "../grants/grant-types.ts";
import type { Client } from "./client.ts";
import { isValidRedirectUri } from "./redirect-uris.ts";

const DEFAULT_GRANT_TYPES: GrantType[] = ["authorization_code", "refresh_token"];
const PERSON_GRANT_TYPES: GrantType[] = [...DEFAULT_GRANT_TYPES, "device_code", "jwt_bearer"];
const MAX_STORED_BYTES = 8 * 1024;

/** Treats null and "" as absent, because clients send them for fields that they do not set. */
function optional<S extends z.ZodType>(schema: S): z.ZodType<z.output<S> | undefined> {
  return z.preprocess((value) => (value === null || value === "" ? undefined : value), schema.optional()).optional();
}

const member = z.string().optional();
const secret = z.never("must be absent: a key must be public").optional();
const publicKey = z.object({
  kty: z.string(),
  kid: member,
  use: member,
  alg: member,
  crv: member,
  x: member,
  y: member,
  n: member,
  e: member,
  d: secret,
  k: secret,
});

/** RFC 7591 §2. Other fields are ignored, including `scope`: only policy limits a client's scopes. */
const metadataSchema = z.object({
  client_name: optional(z.string()),
  redirect_uris: optional(z.array(z.unknown()).max(100)),
  grant_types: optional(z.array(z.string())),
  response_types: optional(z.array(z.string())),
  token_endpoint_auth_method: optional(z.string()),
  token_endpoint_auth_methods_supported: optional(z.array(z.string())),
  jwks_uri: optional(z.url({ protocol: /^https$/, error: "must be an https URL" })),
  jwks: optional(z.object({ keys: z.array(publicKey).min(1) })),
});

function invalidMetadata(message: string): OAuthError {
  return new OAuthError("invalid_client_metadata", message);
}

/**
 * Parses client metadata. It drops unsupported grant types and redirect URIs, because real clients list some that they
 * never use here, and fails only when none is left.
 */
export function readMetadata(json: unknown, supportedMethods: readonly string[]): ClientMetadata {
  const { data, error } = metadataSchema.safeParse(json instanceof URLSearchParams ? undefined : json);
  if (!data) {
    const [issue] = error.issues;
    throw invalidMetadata(
      issue?.path.length ? `${issue.path.join(".")}: ${issue.message}` : "The metadata must be a JSON object.",
    );
  }
  const listed = data.grant_types ?? [];
  const grantTypes =
    listed.length > 0 ? PERSON_GRANT_TYPES.filter((type) => listed.includes(GRANT_TYPES[type])) : DEFAULT_GRANT_TYPES;
  if (grantTypes.every((type) => type === "refresh_token"))
    throw invalidMetadata(
      "grant_types must include authorization_code or the device code. A client that acts for itself needs an OAuthClient.",
    );
  const isRedirected = grantTypes.includes("authorization_code");
  const redirectUris = isRedirected ? [...new Set(data.redirect_uris?.filter(isValidRedirectUri))] : [];
  if (isRedirected && redirectUris.length === 0) {
    const rule = "https, http on localhost, 127.0.0.1 or [::1], or an app's own scheme, with no fragment";
    throw new OAuthError("invalid_redirect_uri", `redirect_uris must have a URI that is ${rule}.`);
  }
  if (isRedirected && data.response_types?.length && !data.response_types.includes("code"))
    throw invalidMetadata("response_types must include code.");

  const offered = [data.token_endpoint_auth_method ?? [], data.token_endpoint_auth_methods_supported ?? []].flat();
  if (data.jwks && data.jwks_uri) throw invalidMetadata("Give jwks or jwks_uri, not both.");
  const keys = data.jwks ?? data.jwks_uri;
  const methods = [...new Set(offered.length > 0 ? offered : ["none"])].filter(
    (method) => supportedMethods.includes(method) && (method !== "private_key_jwt" || keys),
  );
  if (methods.length === 0) {
    const supported = supportedMethods.join(", ");
    throw invalidMetadata(
      `token_endpoint_auth_method must be one of ${supported}, and private_key_jwt needs jwks or jwks_uri.`,
    );
  }
  const metadata = { name: displayable(data.client_name), redirectUris, grantTypes, methods, keys };
  if (Buffer.byteLength(JSON.stringify(metadata)) > MAX_STORED_BYTES)
    throw invalidMetadata("The redirect URIs and keys are larger than the limit of 8 KiB.");
  return metadata;
}

export function clientOf(
  clientId: string,
  source: "registration" | "document",
  { name, redirectUris, grantTypes, methods, keys }: ClientMetadata,
  secretHash: string | null = null,
): Client {
  return {
    clientId,
    source,
    epoch: 0,
    name: name ?? (source === "document" ? new URL(clientId).hostname : "An app with no name"),
    isTrusted: false,
    grantTypes,
    redirectUris,
    isPublic: methods.includes("none"),
    secrets: secretHash ? [{ hash: secretHash }] : [],
    keys: methods.includes("private_key_jwt") ? keys : undefined,
  };
}
