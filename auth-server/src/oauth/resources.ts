import { audienceOf, compiledPolicy, type Identity, Policy, subjectsOf } from "@scopeward/core";
import { compileCondition } from "@scopeward/core/cel";
import { splitRef } from "@scopeward/crds";
import { type Expression, type SqlBool, sql } from "kysely";
import { LRUCache } from "lru-cache";
import type { Database, ServerProfile } from "../database/tables.ts";
import { displayable } from "../pages/text.ts";
import { OAuthError } from "./errors.ts";

/** A registered MCPToolServer, as the auth server sees it. */
export interface Resource {
  ref: string;
  url: string;
  /** Of its policy. */
  version: string;
  audience: string;
  displayName: string;
  profile: ServerProfile;
  tokenLifetimeSeconds: number;
  requiresDpop: boolean;
  policy: Policy;
}

const STAMP = sql<string>`ref || ':' || version || ':' || xmin`.as("stamp");

/** Every look-up asks Postgres, so that no replica answers from an old policy. Only the indexing is kept. */
export class Resources {
  readonly #db: Database;
  readonly #indexed = new LRUCache<string, Resource>({ max: 2000 });

  constructor(db: Database) {
    this.#db = db;
  }

  async find(audience: string): Promise<Resource | undefined> {
    return (await this.#select(sql`audience = ${audience}`))[0];
  }

  async byRef(ref: string): Promise<Resource | undefined> {
    return (await this.#select(sql`ref = ${ref}`))[0];
  }

  findAll(audiences: string[]): Promise<Resource[]> {
    return this.#select(sql`audience = any(${audiences})`);
  }

  /** The servers with a grant to this person or client, whatever its `via`. */
  granting(identity: Identity, limit?: number): Promise<Resource[]> {
    return this.#select(sql`subjects && ${subjectsOf(identity)}::text[]`, limit);
  }

  /** The one server that `resource` names (RFC 8707). Some clients send only its origin, which is enough if it is alone there. */
  async named(requested: string[]): Promise<Resource> {
    const audience = soleAudienceOf(requested);
    const exact = await this.find(audience);
    if (exact) return exact;
    const isOrigin = audience === new URL(audience).origin;
    const [only, another] = isOrigin ? await this.#select(sql`starts_with(audience, ${`${audience}/`})`, 2) : [];
    if (another) throw new OAuthError("invalid_target", `${audience} has several servers. Give the whole URL of one.`);
    if (!only) throw new OAuthError("invalid_target", `No MCPToolServer has the URL ${audience}.`);
    return only;
  }

  async #select(condition: Expression<SqlBool>, limit?: number): Promise<Resource[]> {
    const query = this.#db.selectFrom("servers").select(STAMP).where(condition).orderBy("ref");
    const limited = limit ? query.limit(limit) : query;
    const known = (await limited.execute()).map(({ stamp }) => this.#indexed.get(stamp));
    if (known.every((resource) => resource !== undefined)) return known;
    return (await limited.selectAll().execute()).map(({ stamp, ref, audience, document, profile, ...row }) => {
      const resource = this.#indexed.get(stamp) ?? {
        ref,
        url: document.url,
        version: document.version,
        audience,
        displayName: displayable(document.displayName) ?? splitRef(ref).name,
        profile,
        tokenLifetimeSeconds: row.token_lifetime_seconds,
        requiresDpop: document.requireDPoP === true,
        policy: new Policy(compiledPolicy.parse(document.policy), compileCondition),
      };
      this.#indexed.set(stamp, resource);
      return resource;
    });
  }
}

export function ambiguousTarget(): OAuthError {
  return new OAuthError("invalid_target", "A token is for one server: give its URL, once, as the parameter resource.");
}

function soleAudienceOf(requested: string[]): string {
  const [audience, ...others] = new Set(requested.map(audienceOf));
  if (others.length > 0) throw ambiguousTarget();
  if (!audience)
    throw new OAuthError("invalid_target", "The resource must be an http or https URL with no query or fragment.");
  return audience;
}

/** Where a grant has fixed the server, `resource` may only repeat it. */
export function checkSameResource(requested: string[], audience: string): void {
  if (requested.length === 0 || [audience, new URL(audience).origin].includes(soleAudienceOf(requested))) return;
  throw new OAuthError("invalid_target", `This grant is for ${audience}, and for no other server.`);
}
