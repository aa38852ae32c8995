import {
  audienceOf,
  type ConditionCompiler,
  DPOP_ALGORITHMS,
  METADATA_PREFIX,
  Policy,
  type ServerDocument,
} from "@scopeward/core";

/** Proxies refuse long response headers. A client that is told no scopes takes them from the metadata. */
const MAX_CHALLENGE_SCOPES = 2000;

/** A server's document, with all that requests need of it worked out once. */
export class ProtectedServer {
  readonly document: ServerDocument;
  readonly issuer: string;
  readonly audience: string;
  readonly policy: Policy;
  readonly hasPins: boolean;
  /** Those that it names in full, and not by a pattern. */
  readonly namedTools: ReadonlySet<string>;
  /** Whether it speaks the HTTP+SSE transport of 2024-11-05. */
  readonly isLegacySse: boolean;
  /** With no trailing slash, so the root is the empty string. */
  readonly path: string;
  /** Spelt as a browser sends them. */
  readonly allowedOrigins: ReadonlySet<string>;
  readonly metadataUrl: string;
  /** RFC 9728. */
  readonly metadata: string;
  readonly challengeScopes: string | undefined;

  constructor(document: ServerDocument, issuer: string, compile?: ConditionCompiler) {
    const audience = audienceOf(document.url);
    if (!audience) throw new Error(`${document.url} cannot be a token's audience`);
    const { origin } = new URL(audience);
    const scopes = document.policy.scopes.map(({ name }) => name).filter((name) => name !== "offline_access");
    const allScopes = scopes.join(" ");
    this.document = document;
    this.issuer = issuer;
    this.audience = audience;
    this.policy = new Policy(document.policy, compile);
    this.hasPins = document.policy.tools?.some(({ digest }) => digest) ?? false;
    const covered = document.policy.scopes.flatMap(({ tools }) => tools).filter((name) => !name.includes("*"));
    this.namedTools = new Set([...covered, ...this.policy.tools.keys()]);
    this.isLegacySse = document.upstream.transport === "SSE";
    this.path = audience.slice(origin.length);
    this.allowedOrigins = new Set(document.allowedOrigins?.flatMap((allowed) => URL.parse(allowed)?.origin ?? []));
    this.metadataUrl = origin + METADATA_PREFIX + this.path;
    this.challengeScopes = allScopes && allScopes.length <= MAX_CHALLENGE_SCOPES ? allScopes : undefined;
    this.metadata = JSON.stringify({
      resource: document.url,
      resource_name: document.displayName,
      authorization_servers: [issuer],
      scopes_supported: scopes,
      bearer_methods_supported: ["header"],
      dpop_signing_alg_values_supported: DPOP_ALGORITHMS,
      dpop_bound_access_tokens_required: document.requireDPoP,
    });
  }
}
