import { DPOP_ALGORITHMS } from "./dpop.ts";

export interface Challenge {
  /** The reason for the refusal, and its standard message. The message must not contain a double quote. */
  reason: string;
  description: string;
  /** The request's `Authorization` header. */
  authorization: string | undefined;
  requiresDpop: boolean | undefined;
  metadataUrl: string;
  /** The scopes that a client should request at first, separated by spaces. */
  initialScopes: string | undefined;
  /** For `insufficient_scope`. */
  scopes: { held: string[]; needed: string[] } | undefined;
}

/**
 * The `WWW-Authenticate` header of RFC 6750 §3 and RFC 9449 §7.1. Clients take the first match for each parameter, so
 * the description comes last.
 */
export function formatChallenge(challenge: Challenge): string {
  const { reason, description, authorization = "", requiresDpop, metadataUrl, initialScopes, scopes } = challenge;
  const isDpop =
    requiresDpop || reason === "dpop_required" || (/^dpop /i.test(authorization) && reason !== "token_not_bound");
  const fault = reason === "invalid_dpop_proof" || reason === "dpop_replayed" ? "invalid_dpop_proof" : "invalid_token";
  const presented = reason !== "missing_token";
  const parameters = {
    error: presented && (scopes ? "insufficient_scope" : fault),
    // Some clients replace their scopes with these, so the ones that they hold are named too.
    scope: scopes ? [...scopes.held, ...scopes.needed].join(" ") : initialScopes,
    resource_metadata: metadataUrl,
    algs: isDpop && DPOP_ALGORITHMS.join(" "),
    error_description:
      presented &&
      `${reason}: ${description}${scopes ? ` Sign in again, and allow ${scopes.needed.join(" and ")}.` : ""}`,
  };
  const given = Object.entries(parameters).filter(([, value]) => value);
  return `${isDpop ? "DPoP" : "Bearer"} ${given.map(([name, value]) => `${name}="${value}"`).join(", ")}`;
}
