import { isDeepStrictEqual } from "node:util";
import {
  AllowedOrigins,
  type ConditionCompiler,
  DPOP_ALGORITHMS,
  fillParams,
  type Params,
  Policy,
  RESOURCE_METADATA_PREFIX,
  RouteTable,
  type ServerDocument,
  ServerUrl,
  type UpstreamAccess,
} from "@scopeward/core";
import type { Refusal } from "../platform/refusal.ts";
import { type UpstreamConfig, upstreamConfigOf } from "./upstream-config.ts";

/** Proxies refuse long response headers. If the challenge names no scopes, a client reads them from the metadata. */
const MAX_CHALLENGE_SCOPES = 2000;

/** One audience of a server: the only one, or a workspace. */
export interface ProtectedResource {
  server: ProtectedServer;
  audience: string;
  /** Absent unless the server's URL has parameters. */
  params: Params | undefined;
  /** With no trailing slash, so the root is the empty string. */
  path: string;
  metadataUrl: string;
  upstreamPath: string;
}

function upstreamPathOf({ upstream }: ServerDocument, params: Params | undefined): string {
  if (upstream.kind === undefined) return fillParams(upstream.path, params);
  return upstream.kind === "remote" ? new URL(upstream.url).pathname : "/";
}

function routeTableOf({ routes, url, upstream }: ServerDocument): RouteTable | undefined {
  return routes && upstream.kind === undefined ? new RouteTable(routes, url, upstream.path) : undefined;
}

/** A server's document, with the values that requests need computed once. */
export class ProtectedServer {
  readonly document: ServerDocument;
  readonly issuer: string;
  readonly url: ServerUrl;
  /** Absent if its URL has parameters. */
  readonly onlyResource: ProtectedResource | undefined;
  readonly policy: Policy;
  /** Absent unless it has `routes`. */
  readonly routes: RouteTable | undefined;
  readonly hasPins: boolean;
  /** The tools that the document names exactly, and not by a pattern. */
  readonly namedTools: ReadonlySet<string>;
  /** Whether it speaks the HTTP+SSE transport of 2024-11-05. */
  readonly isLegacySse: boolean;
  readonly allowedOrigins: AllowedOrigins;
  readonly challengeScopes: string | undefined;
  /** A Refusal while a secret that the upstream needs is missing. */
  readonly upstreamConfig: UpstreamConfig | Refusal;
  readonly #scopes: string[];

  constructor(document: ServerDocument, issuer: string, compile?: ConditionCompiler, access?: UpstreamAccess) {
    const scopes = document.policy.scopes.map(({ name }) => name).filter((name) => name !== "offline_access");
    const allScopes = scopes.join(" ");
    this.document = document;
    this.issuer = issuer;
    this.url = new ServerUrl(document.url);
    this.policy = new Policy(document.policy, compile);
    this.routes = routeTableOf(document);
    this.hasPins = document.policy.tools?.some(({ digest }) => digest) ?? false;
    const covered = document.policy.scopes.flatMap(({ tools }) => tools).filter((name) => !name.includes("*"));
    this.namedTools = new Set([...covered, ...this.policy.tools.keys()]);
    this.isLegacySse = "transport" in document.upstream && document.upstream.transport === "SSE";
    this.allowedOrigins = new AllowedOrigins(document.allowedOrigins);
    this.challengeScopes = allScopes && allScopes.length <= MAX_CHALLENGE_SCOPES ? allScopes : undefined;
    this.upstreamConfig = upstreamConfigOf(document.upstream, access);
    this.#scopes = scopes;
    this.onlyResource = this.url.hasParams ? undefined : this.#resourceOf(this.url.key, undefined);
  }

  /** Whether both have the same `upstream.url`, headers, CAs and outbound settings. */
  hasSameUpstreamAs(other: ProtectedServer): boolean {
    const partsOf = ({ document: { upstream }, upstreamConfig }: ProtectedServer): unknown => [
      upstream.kind === "remote" && upstream.url,
      upstreamConfig,
    ];
    return other === this || isDeepStrictEqual(partsOf(this), partsOf(other));
  }

  /** The path has no trailing slash. */
  resourceAt(path: string): ProtectedResource | undefined {
    if (this.onlyResource) return path === this.onlyResource.path ? this.onlyResource : undefined;
    return this.resourceFor(this.url.origin + path);
  }

  resourceFor(audience: string): ProtectedResource | undefined {
    const params = this.url.paramsOf(audience);
    return params && (this.onlyResource ?? this.#resourceOf(audience, params));
  }

  /** The protected resource metadata (RFC 9728). */
  metadataOf({ params }: ProtectedResource): string {
    const { url, displayName, requireDPoP } = this.document;
    return JSON.stringify({
      resource: fillParams(url, params),
      resource_name: displayName,
      authorization_servers: [this.issuer],
      scopes_supported: this.#scopes,
      bearer_methods_supported: ["header"],
      dpop_signing_alg_values_supported: DPOP_ALGORITHMS,
      dpop_bound_access_tokens_required: requireDPoP,
    });
  }

  #resourceOf(audience: string, params: Params | undefined): ProtectedResource {
    const path = audience.slice(this.url.origin.length);
    const metadataUrl = this.url.origin + RESOURCE_METADATA_PREFIX + path;
    return {
      server: this,
      audience,
      params,
      path,
      metadataUrl,
      upstreamPath: upstreamPathOf(this.document, params),
    };
  }
}
