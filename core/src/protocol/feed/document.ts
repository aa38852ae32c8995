import { hash } from "node:crypto";
import { type ConnectorSpec, type MCPToolServer, placeholdersIn, type ScopePolicy, urlOf } from "@scopeward/crds";
import { compilePolicy } from "../../policy/compile.ts";
import type { ServerDocument } from "./contract.ts";
import { encodeOrigin } from "./origins.ts";
import { upstreamDocumentOf } from "./upstream.ts";

/** Sets an optional field only if it is used, because an older sidecar rejects a document with an unknown field. */
export function serverDocumentOf(server: MCPToolServer, policies: readonly ScopePolicy[]): ServerDocument {
  const { displayName, sidecar, tokens, delegation, connector, routes = [], allowedOrigins = [] } = server.spec;
  const content = {
    url: urlOf(server),
    ...(placeholdersIn(server.spec.url).length > 0 && { hasParams: true as const }),
    ...(displayName && { displayName }),
    upstream: upstreamDocumentOf(server.spec),
    ...(routes.length > 0 && { routes: routes.map(({ pathPrefix, scope }) => ({ pathPrefix, scope })) }),
    ...(allowedOrigins.length > 0 && { allowedOrigins: allowedOrigins.map(encodeOrigin) }),
    ...(tokens.requireDPoP && { requireDPoP: tokens.requireDPoP }),
    ...(delegation && { delegates: true as const }),
    ...(connector && {
      connector: connectorOf(connector, displayName ?? server.metadata.name, server.spec.upstream.url),
    }),
    maxRequestBytes: sidecar.maxRequestBytes,
    logLevel: sidecar.logLevel,
    policy: compilePolicy(server, policies),
  };
  return { version: hash("sha256", JSON.stringify(content), "hex").slice(0, 16), ...content };
}

/**
 * The digest covers every URL that could receive a credential. Accounts are bound to the digest, so editing a URL
 * cannot send existing credentials somewhere new.
 */
function connectorOf(spec: ConnectorSpec, serverName: string, remoteUrl?: string): ServerDocument["connector"] {
  const { displayName: name = serverName, oauth, header, accountArgument: argument, optional } = spec;
  const scheme = header.scheme ?? (header.name.toLowerCase() === "authorization" ? "Bearer" : "");
  const urls = oauth && [oauth.issuer, oauth.authorizationUrl, oauth.tokenUrl, oauth.revocationUrl, oauth.userInfoUrl];
  const provider = urls ?? "key";
  return {
    name,
    header: header.name.toLowerCase(),
    prefix: scheme && `${scheme} `,
    argument,
    ...(optional && { isOptional: true }),
    digest: hash("sha256", JSON.stringify(remoteUrl === undefined ? provider : [provider, remoteUrl]), "base64url"),
  };
}
