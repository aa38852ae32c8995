import {
  type AccessTokenClaims,
  audienceOf,
  callerOf,
  compiledPolicy,
  fillParams,
  type Identity,
  type Params,
  Policy,
  ServerUrl,
  subjectsOf,
} from "@scopeward/core";
import { compileCondition } from "@scopeward/core/cel";
import { splitRef } from "@scopeward/crds";
import { type Expression, type SqlBool, sql } from "kysely";
import { LRUCache } from "lru-cache";
import { batchedRead } from "../../platform/database/batched-read.ts";
import type { Database, ServerProfile } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import { displayable } from "../../platform/text.ts";
import { hasAudience } from "../catalog/audiences.ts";
import { bindingOf } from "../catalog/connectors.ts";

export interface Connector extends NonNullable<ServerProfile["connector"]> {
  serverRef: string;
  name: string;
  digest: string;
  /** It has the server's uid, which must not be shown: the drain key of a proxy is derived from that. */
  binding: string;
  isOptional: boolean;
  /** Set for a remote server. */
  upstream?: { url: string; isSse: boolean };
}

/** A registered MCPToolServer, as the auth server sees it. */
export interface Resource {
  ref: string;
  url: string;
  /** The policy's version. */
  version: string;
  /** Contains `{}` if the server has workspaces and none was named. No token can have such an audience. */
  audience: string;
  serverUrl: ServerUrl;
  /** The URL parameters that identify the workspace. */
  params?: Params;
  displayName: string;
  profile: ServerProfile;
  tokenLifetimeSeconds: number;
  requiresDpop: boolean;
  /** It has no sidecar, and checks tokens itself. */
  isExternal: boolean;
  connector?: Connector;
  policy: Policy;
  /** Why the stored policy cannot be read. If set, `policy` grants nothing, and the server appears only in lists. */
  problem?: string;
}

const STAMP = sql<string>`ref || ':' || version || ':' || xmin`.as("stamp");

/**
 * Finds servers. Every lookup queries Postgres, so that no replica uses a stale policy. Only the compiled form is
 * cached.
 */
export class Resources {
  readonly #db: Database;
  readonly #compiled = new LRUCache<string, Resource>({ max: 2000 });
  readonly #withAudience = batchedRead(async (audiences) => {
    const exact = await this.#select(sql`audience = any(${audiences})`);
    return new Map(exact.map((server) => [server.audience, server]));
  });

  constructor(db: Database) {
    this.#db = db;
  }

  async find(audience: string): Promise<Resource | undefined> {
    const server = await this.#findForList(audience);
    return server && requireReadablePolicy(server);
  }

  async #findForList(audience: string): Promise<Resource | undefined> {
    const server = (await this.#withAudience(audience)) ?? (await this.#select(hasAudience(audience)))[0];
    if (!server?.serverUrl.hasParams) return server;
    const params = server.serverUrl.paramsOf(audience);
    return params && { ...server, audience, params, url: fillParams(server.url, params) };
  }

  async byRef(ref: string): Promise<Resource | undefined> {
    return (await this.#select(sql`ref = ${ref}`))[0];
  }

  async findAll(audiences: string[]): Promise<Resource[]> {
    const found: (Resource | undefined)[] = await this.#select(sql`audience = any(${audiences})`);
    const missing = new Set(audiences).difference(new Set(found.map((one) => one?.audience)));
    for (const audience of missing) found.push(await this.#findForList(audience));
    return found.filter((one) => one !== undefined);
  }

  /** The servers that have a grant to this person or client, ignoring `via`. */
  grantedTo(identity: Identity, limit?: number): Promise<Resource[]> {
    return this.#select(sql`subjects && ${subjectsOf(identity)}::text[]`, limit);
  }

  /**
   * The one server that `resource` names (RFC 8707). Some clients send only the origin, which is accepted if it has
   * exactly one server.
   */
  async resolve(requested: string[]): Promise<Resource> {
    const audience = soleAudienceOf(requested);
    const exact = await this.find(audience);
    if (exact) return exact;
    const isOrigin = audience === new URL(audience).origin;
    const [only, another] = isOrigin ? await this.#select(sql`starts_with(audience, ${`${audience}/`})`, 2) : [];
    if (another) throw new OAuthError("invalid_target", `${audience} has several servers. Give the whole URL of one.`);
    if (!only) throw new OAuthError("invalid_target", `No MCPToolServer has the URL ${audience}.`);
    return requireConcreteUrl(only);
  }

  async #select(condition: Expression<SqlBool>, limit?: number): Promise<Resource[]> {
    const query = this.#db.selectFrom("servers").select(STAMP).where(condition).orderBy("ref");
    const limited = limit ? query.limit(limit) : query;
    const known = (await limited.execute()).map(({ stamp }) => this.#compiled.get(stamp));
    if (known.every((resource) => resource !== undefined)) return known;
    return (await limited.selectAll().execute()).map(({ stamp, ref, audience, document, profile, ...row }) => {
      const resource = this.#compiled.get(stamp) ?? {
        ref,
        url: document.url,
        version: document.version,
        audience,
        serverUrl: new ServerUrl(document.url),
        displayName: displayable(document.displayName) ?? splitRef(ref).name,
        profile,
        tokenLifetimeSeconds: row.token_lifetime_seconds,
        connector: document.connector && {
          ...profile.connector,
          serverRef: ref,
          name: displayable(document.connector.name) ?? ref,
          digest: document.connector.digest,
          binding: bindingOf(row.uid, document.connector.digest),
          isOptional: document.connector.isOptional === true,
          upstream:
            document.upstream.kind === "remote"
              ? { url: document.upstream.url, isSse: document.upstream.transport === "SSE" }
              : undefined,
        },
        requiresDpop: document.requireDPoP === true,
        isExternal: document.upstream.kind === "external",
        ...readPolicy(ref, document.policy),
      };
      this.#compiled.set(stamp, resource);
      return resource;
    });
  }
}

/** Does not throw, because one unreadable policy must not fail a query for many servers. */
function readPolicy(ref: string, stored: unknown): Pick<Resource, "policy" | "problem"> {
  const { data } = compiledPolicy.safeParse(stored);
  if (data) return { policy: new Policy(data, compileCondition) };
  const problem =
    `The auth server cannot read the policy of the MCPToolServer ${ref}, so it issues no token for it. ` +
    "An admin must run the auth server and the operator at the same release.";
  return { policy: new Policy({ scopes: [], grants: [] }), problem };
}

/**
 * Throws a 503 if the policy cannot be read. Answering "nothing is granted" would make clients discard their tokens.
 */
export function requireReadablePolicy(resource: Resource): Resource {
  if (resource.problem) throw new OAuthError("temporarily_unavailable", resource.problem);
  return resource;
}

/**
 * For a server that was not found by its full URL. Throws if the URL has parameters, or if the policy cannot be read.
 */
export function requireConcreteUrl(resource: Resource): Resource {
  if (!resource.serverUrl.hasParams) return requireReadablePolicy(resource);
  throw new OAuthError("invalid_target", `Give the parameter resource, as ${resource.url} with its values filled in.`);
}

/** The scopes that policy grants on this server, or in this workspace. */
export function grantableScopesOn({ policy, params }: Resource, identity: Identity): Set<string> {
  return policy.grantableTo({ ...identity, params });
}

/** The token's scopes that the current policy still allows. */
export function effectiveScopesOn({ policy, params }: Resource, claims: AccessTokenClaims): ReadonlySet<string> {
  return policy.accessOf({ ...callerOf(claims), params }).effective;
}

export function ambiguousTarget(): OAuthError {
  return new OAuthError("invalid_target", "A token is for one server: give its URL, once, as the parameter resource.");
}

/** Clients send the URL as it was configured, including any query. Server URLs have no query, so it is ignored. */
function withoutQuery(resource: string): string {
  return resource.replace(/\?[^#]*/, "");
}

function soleAudienceOf(requested: string[]): string {
  const [audience, ...others] = new Set(requested.map(withoutQuery).map(audienceOf));
  if (others.length > 0) throw ambiguousTarget();
  if (!audience)
    throw new OAuthError("invalid_target", "The resource must be an http or https URL with no user or fragment.");
  return audience;
}

/** A grant is for one server, so `resource` must be absent or name that server. */
export function checkSameResource(requested: string[], audience: string): void {
  if (requested.length === 0 || [audience, new URL(audience).origin].includes(soleAudienceOf(requested))) return;
  throw new OAuthError("invalid_target", `This grant is for ${audience}, and for no other server.`);
}
