import type { Client } from "../../domain/clients/client.ts";
import {
  ambiguousTarget,
  grantableScopesOn,
  type Resource,
  type Resources,
  requireConcreteUrl,
} from "../../domain/tokens/resources.ts";
import { expandRequested } from "../../domain/tokens/scopes.ts";
import { OAuthError } from "../../platform/errors.ts";
import { type AccessTokenDependencies, signAccessToken, type TokenResponse } from "../access-tokens.ts";
import type { TokenRequest } from "../client-request.ts";
import { scopesIn } from "../scopes.ts";

export interface ClientCredentialsGrantDependencies extends AccessTokenDependencies {
  resources: Resources;
}

/** The client credentials grant (RFC 6749 §4.4). */
export async function issueClientCredentialsToken(
  deps: ClientCredentialsGrantDependencies,
  request: TokenRequest,
): Promise<TokenResponse> {
  const { client, form, isAuthenticated, thumbprint } = request;
  if (!isAuthenticated) throw new OAuthError("invalid_client", "A public client cannot act for itself.");
  const [resource, key] = await Promise.all([
    chooseResource(deps.resources, client, form.all("resource")),
    deps.keys.signingKey(),
  ]);
  const scopes = chooseScopes(client, resource, scopesIn(form));
  const { row, response } = await signAccessToken(deps, { client, thumbprint }, resource, scopes, key);
  if (row.digest) await deps.db.insertInto("access_tokens").values(row).execute();
  return response;
}

/** A client may omit `resource` if it has access to only one server. */
async function chooseResource(resources: Resources, client: Client, requested: string[]): Promise<Resource> {
  if (requested.length > 0) return resources.resolve(requested);
  const [only, another] = await resources.grantedTo(client, 2);
  if (!only || another) throw ambiguousTarget();
  return requireConcreteUrl(only);
}

/** Drops scopes that cannot be granted, because clients request every scope that a server lists, and invented ones. */
function chooseScopes(client: Client, resource: Resource, requested: string[]): Set<string> {
  const { policy, audience } = resource;
  const grantable = grantableScopesOn(resource, client);
  if (grantable.size === 0) {
    const within = client.ceiling ? " that is within its spec.scopes" : "";
    throw new OAuthError(
      "invalid_scope",
      `No ScopePolicy grants OAuthClient ${client.clientRef} a scope on ${audience}${within}.`,
    );
  }
  const chosen = requested.length > 0 ? grantable.intersection(expandRequested(policy, requested)) : grantable;
  if (chosen.size === 0) {
    throw new OAuthError(
      "invalid_scope",
      `None of those scopes is granted. This client may ask for: ${[...grantable].join(" ")}`,
    );
  }
  return chosen;
}
