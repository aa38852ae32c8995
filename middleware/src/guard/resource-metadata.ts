import { DPOP_ALGORITHMS, RESOURCE_METADATA_PREFIX } from "@scopeward/core/tokens";
import { type Answer, type GuardRequest, parseTarget, type Target } from "./messages.ts";
import type { Settings } from "./options.ts";

/** The metadata is also at `<resource>?<this>`, the one URL that a middleware on the resource's path is sure to get. */
const QUERY = "oauth-protected-resource";

/** Serves the protected resource metadata (RFC 9728). */
export class ResourceMetadata {
  /** The path-inserted form and the root form. */
  readonly paths: readonly string[];
  /** The scopes for clients to request. */
  readonly scopes: readonly string[];
  /** With no trailing slash. */
  readonly resourcePath: string;
  readonly #wellKnownUrl: string;
  readonly #queryUrl: string;
  readonly #document: string;

  constructor({ issuer, resource, audience, scopes, optionalScopes, requireDPoP }: Settings) {
    const { origin, href } = new URL(resource);
    this.resourcePath = parseTarget(audience).path;
    this.paths = [...new Set([RESOURCE_METADATA_PREFIX + this.resourcePath, RESOURCE_METADATA_PREFIX])];
    this.scopes = [...new Set([...scopes, ...optionalScopes])];
    this.#wellKnownUrl = origin + RESOURCE_METADATA_PREFIX + this.resourcePath;
    this.#queryUrl = `${href}?${QUERY}`;
    this.#document = JSON.stringify({
      resource,
      authorization_servers: [issuer],
      scopes_supported: this.scopes.length > 0 ? this.scopes : undefined,
      bearer_methods_supported: ["header"],
      dpop_signing_alg_values_supported: DPOP_ALGORITHMS,
      dpop_bound_access_tokens_required: requireDPoP || undefined,
    });
  }

  /** The URL for a challenge to name. */
  urlFor({ isMountedOnPath }: GuardRequest): string {
    return isMountedOnPath ? this.#queryUrl : this.#wellKnownUrl;
  }

  /** Undefined unless the request is for the metadata. Any origin may read it. */
  answer({ method, header }: GuardRequest, { path, query }: Target): Answer | undefined {
    if (!this.paths.includes(path) && !(path === this.resourcePath && query.has(QUERY))) return undefined;
    const cors = { "access-control-allow-origin": "*" };
    if (method === "GET" || method === "HEAD")
      return { status: 200, headers: { ...cors, "content-type": "application/json" }, body: this.#document };
    if (method !== "OPTIONS") return undefined;
    const allowed = {
      "access-control-allow-methods": "GET",
      "access-control-allow-headers": header("access-control-request-headers") ?? "",
      "access-control-max-age": "600",
    };
    return { status: 204, headers: { ...cors, ...allowed } };
  }
}
