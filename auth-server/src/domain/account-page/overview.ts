import type { Params } from "@scopeward/core";
import { splitRef } from "@scopeward/crds";
import { sql } from "kysely";
import * as z from "zod";
import { NOW } from "../../platform/database/clock.ts";
import type { GrantKind } from "../../platform/database/column-types.ts";
import type { Database } from "../../platform/database/tables.ts";
import { OAuthError } from "../../platform/errors.ts";
import {
  type PendingApprovalDependencies,
  type PendingApprovals,
  pendingApprovalViewsFor,
} from "../approvals/pending.ts";
import { destinationOf } from "../clients/redirect-uris.ts";
import { type ConnectorView, type ConnectorViewDependencies, connectorsOf } from "../connected-accounts/view.ts";
import { describeScopes, type ScopeView } from "../consent/context.ts";
import { findGrant } from "../grants/grants.ts";
import { revokeGrants } from "../grants/revocation.ts";
import { ownSubjectsOf } from "../people/asserted-subject.ts";
import type { Person } from "../people/people.ts";
import type { Resource, Resources } from "../tokens/resources.ts";
import { type ClientSetup, clientSetupsOf } from "./client-setups.ts";

/** A server with no sidecar. Its calls are not in the audit log, and it accepts a revoked token until that expires. */
export interface ExternalServer {
  tokenLifetimeSeconds: number;
}

/** One client's access to one server: all of the person's grants for that pair, however often they connected it. */
export interface ConnectedApp {
  id: string;
  client: { id: string; name: string; redirectHost?: string };
  /** How the latest grant was made. */
  kind: GrantKind;
  actors: string[];
  server: { url: string; name: string; params?: Params; external?: ExternalServer };
  scopes: ScopeView[];
  connectedAt: Date;
  /** When the client last fetched a token. */
  lastUsedAt: Date;
}

export interface UsableServer {
  name: string;
  url: string;
  scopes: ScopeView[];
  /** Whether some of those scopes are granted only through certain clients. */
  limitedToClients: boolean;
  setup: ClientSetup[];
  external?: ExternalServer;
  /** Why the server cannot be used now. */
  problem?: string;
}

export interface AccountOverview extends PendingApprovals {
  person: Omit<Person, "remainingMs">;
  apps: ConnectedApp[];
  servers: UsableServer[];
  connectors: ConnectorView[];
}

export type AccountOverviewDependencies = PendingApprovalDependencies & ConnectorViewDependencies;

export async function accountOverviewOf(
  deps: AccountOverviewDependencies,
  person: Person,
  withDelegated: boolean,
): Promise<AccountOverview> {
  const { remainingMs: _, ...profile } = person;
  return {
    person: profile,
    ...(await pendingApprovalViewsFor(deps, person)),
    apps: await connectedApps(deps, person, withDelegated),
    servers: await usableServers(deps, person),
    connectors: await connectorsOf(deps, person),
  };
}

/**
 * Most recently used first. Minted and exchanged grants are short-lived, so they are listed only with `withDelegated`.
 */
export async function connectedApps(
  { db, resources }: { db: Database; resources: Resources },
  person: Person,
  withDelegated: boolean,
): Promise<ConnectedApp[]> {
  const grants = await db
    .selectFrom("grants")
    .select(["id", "client_id", "client_name", "redirect_uri", "audience", "scopes", "created_at", "kind", "actor"])
    .select(sql<Date>`last_used_at`.as("last_used_at"))
    .where("subject", "in", ownSubjectsOf(person))
    .$if(!withDelegated, (query) => query.where("kind", "not in", ["minted", "exchange"]))
    .where("last_used_at", "is not", null)
    .where("revoked_at", "is", null)
    .where("expires_at", ">", NOW)
    .orderBy("last_used_at", "desc")
    .execute();
  const servers = new Map(
    (await resources.findAll(grants.map(({ audience }) => audience))).map((one) => [one.audience, one]),
  );
  const pairs = Map.groupBy(grants, ({ client_id, audience }) => `${client_id} ${audience}`);
  return [...pairs.values()].flatMap((all) =>
    all.slice(0, 1).map((latest): ConnectedApp => {
      const resource = servers.get(latest.audience);
      const scopes = new Set(all.flatMap((grant) => grant.scopes));
      return {
        id: latest.id,
        client: {
          id: latest.client_id,
          name: latest.client_name,
          redirectHost: latest.redirect_uri ? destinationOf(latest.redirect_uri).host : undefined,
        },
        kind: latest.kind,
        actors: [...new Set(all.flatMap(({ actor }) => actor ?? []))],
        server: {
          url: resource?.url ?? latest.audience,
          name: resource?.displayName ?? latest.audience,
          params: resource?.params,
          external: resource && externalServerOf(resource),
        },
        scopes: resource
          ? describeScopes(resource, scopes)
          : [...scopes].map((name) => ({ name, permits: [], implies: [] })),
        connectedAt: new Date(all.reduce((first, { created_at }) => Math.min(first, created_at.getTime()), Infinity)),
        lastUsedAt: latest.last_used_at,
      };
    }),
  );
}

export async function usableServers({ resources }: { resources: Resources }, person: Person): Promise<UsableServer[]> {
  const identity = { clientId: "", person };
  const servers = (await resources.grantedTo(identity)).map((resource) => {
    const { ref, url, displayName, policy, problem } = resource;
    const scopes = policy.grantableThroughAnyClient(identity);
    return {
      name: displayName,
      url,
      scopes: describeScopes(resource, scopes),
      limitedToClients: policy.grantableTo(identity).size < scopes.size,
      setup: clientSetupsOf(splitRef(ref).name, url),
      external: externalServerOf(resource),
      problem,
    };
  });
  return servers.sort((a, b) => a.name.localeCompare(b.name, "en"));
}

function externalServerOf({ isExternal, tokenLifetimeSeconds }: Resource): ExternalServer | undefined {
  return isExternal ? { tokenLifetimeSeconds } : undefined;
}

/**
 * Revokes all of the person's grants for the client and server of grant `id`. Another person's grant gives `not_found`.
 */
export async function disconnectApp({ db }: { db: Database }, person: Person, id: string): Promise<void> {
  const grant = z.guid().safeParse(id).success ? await findGrant(db, "id", id) : undefined;
  const subjects = ownSubjectsOf(person);
  if (!grant || !subjects.includes(grant.subject)) throw new OAuthError("not_found", "You have no such connected app.");
  await revokeGrants(db, { subjects, clientId: grant.client_id, audience: grant.audience }, "by_person");
}
