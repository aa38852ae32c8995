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
  binding: string;
}

/** A registered MCPToolServer, as the auth server sees it. */
export interface Resource {
  ref: string;
  url: string;
  /** Of its policy. */
  version: string;
  /** With `{}` in it for a server with workspaces, of which none was named. No token can be for that. */
  audience: string;
  serverUrl: ServerUrl;
  /** Of the workspace. */
  params?: Params;
  displayName: string;
  profile: ServerProfile;
  tokenLifetimeSeconds: number;
  requiresDpop: boolean;
  connector?: Connector;
  policy: Policy;
  /** Why its stored policy cannot be read. `policy` then grants nothing, and the server is found only for lists. */
  problem?: string;
}

const STAMP = sql<string>`ref || ':' || version || ':' || xmin`.as("stamp");

/** Every look-up asks Postgres, so that no replica answers from an old policy. Only the indexing is kept. */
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

  /** The servers with a grant to this person or client, whatever its `via`. */
  grantedTo(identity: Identity, limit?: number): Promise<Resource[]> {
    return this.#select(sql`subjects && ${subjectsOf(identity)}::text[]`, limit);
  }

  /** The one server that `resource` names (RFC 8707). Some clients send only its origin, which is enough if it is alone there. */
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
          binding: bindingOf(row.uid, document.connector.digest),
        },
        requiresDpop: document.requireDPoP === true,
        ...readPolicy(ref, document.policy),
      };
      this.#compiled.set(stamp, resource);
      return resource;
    });
  }
}

/** One query reads many servers, so one policy that cannot be read must not throw. */
function readPolicy(ref: string, stored: unknown): Pick<Resource, "policy" | "problem"> {
  const { data } = compiledPolicy.safeParse(stored);
  if (data) return { policy: new Policy(data, compileCondition) };
  const problem =
    `The auth server cannot read the policy of the MCPToolServer ${ref}, so it issues no token for it. ` +
    "An admin must run the auth server and the operator at the same release.";
  return { policy: new Policy({ scopes: [], grants: [] }), problem };
}

/** A 503, since "nothing is granted" would make clients throw their tokens away. */
export function requireReadablePolicy(resource: Resource): Resource {
  if (resource.problem) throw new OAuthError("temporarily_unavailable", resource.problem);
  return resource;
}

/** For a server that was found without its URL. */
export function requireConcreteUrl(resource: Resource): Resource {
  if (!resource.serverUrl.hasParams) return requireReadablePolicy(resource);
  throw new OAuthError("invalid_target", `Give the parameter resource, as ${resource.url} with its values filled in.`);
}

/** What policy grants there, in that workspace if it is one. */
export function grantableScopesOn({ policy, params }: Resource, identity: Identity): Set<string> {
  return policy.grantableTo({ ...identity, params });
}

/** What a token for it is worth now. */
export function effectiveScopesOn({ policy, params }: Resource, claims: AccessTokenClaims): ReadonlySet<string> {
  return policy.accessOf({ ...callerOf(claims), params }).effective;
}

export function ambiguousTarget(): OAuthError {
  return new OAuthError("invalid_target", "A token is for one server: give its URL, once, as the parameter resource.");
}

/** Clients send the URL that they were given, query and all. No server's URL has a query, so it selects nothing. */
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

/** Where a grant has fixed the server, `resource` may only repeat it. */
export function checkSameResource(requested: string[], audience: string): void {
  if (requested.length === 0 || [audience, new URL(audience).origin].includes(soleAudienceOf(requested))) return;
  throw new OAuthError("invalid_target", `This grant is for ${audience}, and for no other server.`);
}
