import { unescape as percentDecode } from "node:querystring";
import { decodeJwt } from "jose";
import { OAuthError } from "../../platform/errors.ts";
import type { Form } from "../../platform/form.ts";

const ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";

/** The client id and credentials in a request, not yet verified. */
export interface ClientCredentials {
  clientId: string;
  /** The possible decodings of the secret. Empty if none was sent. */
  secrets: string[];
  assertion?: string;
}

/** Accepts a secret by HTTP Basic or in the body, regardless of the method that the client registered. */
export function clientCredentialsOf(authorization: string | undefined, form: Form): ClientCredentials {
  const basic = parseBasic(authorization);
  const idInBody = form.optional("client_id");
  const secretInBody = form.optional("client_secret");
  // A token that was read from a file may end in a line break.
  const assertion = form.optional("client_assertion")?.trim();
  if (basic?.secrets.length && secretInBody !== undefined)
    throw new OAuthError("invalid_request", "Send the secret by HTTP Basic or in the body, not both.");
  if (basic && idInBody !== undefined && idInBody !== basic.clientId)
    throw new OAuthError("invalid_request", "The client_id in the body is not the one in the Authorization header.");
  const secrets = secretInBody ? [secretInBody] : (basic?.secrets ?? []);
  if (assertion && secrets.length > 0)
    throw new OAuthError("invalid_request", "Send a secret or an assertion, not both.");
  if (assertion && form.optional("client_assertion_type") !== ASSERTION_TYPE)
    throw new OAuthError("invalid_request", `The client_assertion_type must be ${ASSERTION_TYPE}.`);

  const clientId = basic?.clientId ?? idInBody ?? (assertion && assertionSubjectOf(assertion));
  if (!clientId) throw new OAuthError("invalid_client", "Send a client id and secret, by HTTP Basic or in the body.");
  return { clientId, secrets, assertion };
}

/** RFC 6749 §2.3.1 requires the id and secret to be form-encoded, but curl and the MCP SDKs send them unencoded. */
function parseBasic(authorization = ""): ClientCredentials | undefined {
  const encoded = /^basic +(\S+)$/i.exec(authorization)?.[1];
  if (encoded === undefined) return undefined;
  const text = Buffer.from(encoded, "base64").toString("utf8");
  // The id may be a URL, so skip the colons in its scheme and host.
  const colon = text.indexOf(":", text.startsWith("https://") ? text.indexOf("/", 8) : 0);
  if (colon < 0) throw new OAuthError("invalid_client", "The Basic credentials are not id:secret in base64.");
  const formDecode = (part: string): string => percentDecode(part.replaceAll("+", " "));
  const secret = text.slice(colon + 1);
  return {
    clientId: formDecode(text.slice(0, colon)),
    secrets: secret ? [...new Set([secret, formDecode(secret)])] : [],
  };
}

export function assertionSubjectOf(assertion: string): string | undefined {
  try {
    const { sub } = decodeJwt(assertion);
    return typeof sub === "string" ? sub : undefined;
  } catch {
    throw new OAuthError("invalid_client", "The client_assertion is not a JWT.");
  }
}

export const CONFIDENTIAL_METHODS = ["client_secret_basic", "client_secret_post", "private_key_jwt"];

export const AUTHENTICATION_METHODS = [...CONFIDENTIAL_METHODS, "none"];
