import { accessDigestIn, type ServerDocument, ServerUrl } from "@scopeward/core";
import { splitRef } from "@scopeward/crds";
import { sql } from "kysely";
import { enqueueAuditEvents } from "../../audit/outbox.ts";
import { inTransaction, lock } from "../../platform/database/connection.ts";
import type { Database, ServerProfile } from "../../platform/database/tables.ts";
import { HAS_PARAMS } from "./audiences.ts";
import { serverChanges } from "./changes.ts";
import { mustYieldTo, type OwnershipResult, type ResourceIdentity } from "./ownership.ts";

const STATE = ["uid", "document", "profile", "token_lifetime_seconds"] as const;

export interface ServerEntry extends ResourceIdentity {
  document: ServerDocument;
  profile: ServerProfile;
  tokenLifetimeSeconds: number;
  /** The generation of each ScopePolicy that went into the document, by uid. */
  sources: Record<string, number>;
}

export async function putServer(db: Database, entry: ServerEntry): Promise<OwnershipResult> {
  const { ref, document } = entry;
  const url = new ServerUrl(document.url);
  const row = {
    uid: entry.uid,
    claimed_at: entry.claimedAt,
    namespace: splitRef(ref).namespace,
    audience: url.key,
    token_lifetime_seconds: entry.tokenLifetimeSeconds,
    version: document.version,
    document: JSON.stringify(document),
    profile: JSON.stringify(entry.profile),
    sources: JSON.stringify(entry.sources),
    subjects: [...new Set(document.policy.grants.flatMap(({ subjects }) => subjects))],
  };
  const contentOf = (table: string): ReturnType<typeof sql> =>
    sql`row(${sql.join(Object.keys(row).map((column) => sql.ref(`${table}.${column}`)))})::text`;

  return db.transaction().execute(async (transaction) => {
    await lock(transaction, `audience:${url.origin}`);
    const candidates = await transaction
      .selectFrom("servers")
      .select(["ref", "claimed_at", "audience"])
      .where(
        url.hasParams
          ? sql<boolean>`starts_with(audience, ${url.origin})`
          : sql<boolean>`(audience = ${url.key} or ${HAS_PARAMS})`,
      )
      .where("ref", "!=", ref)
      .execute();
    const holders = candidates.filter(({ audience }) => url.overlaps(new ServerUrl(audience)));
    const older = holders.find((holder) => mustYieldTo(holder, entry));
    if (older) {
      await removeServer(transaction, ref);
      return { held: false, holder: older.ref };
    }
    for (const holder of holders) await removeServer(transaction, holder.ref);
    const before = await transaction
      .selectFrom("servers")
      .select(STATE)
      .where("ref", "=", ref)
      .forUpdate()
      .executeTakeFirst();
    const after = await transaction
      .insertInto("servers")
      .values({ ref, ...row })
      .onConflict((conflict) =>
        conflict.column("ref").doUpdateSet(row).where(contentOf("servers"), "is distinct from", contentOf("excluded")),
      )
      .returning(STATE)
      .executeTakeFirst();
    if (before?.document.connector && !document.connector)
      await transaction.deleteFrom("connectors").where("server_ref", "=", ref).execute();
    if (before && accessDigestIn(before.document.upstream) && !accessDigestIn(document.upstream))
      await removeUpstreamSecrets(transaction, ref);
    if (after) await enqueueAuditEvents(transaction, ...serverChanges(ref, before, after));
    return { held: true };
  });
}

export function removeServer(db: Database, ref: string): Promise<void> {
  return inTransaction(db, async (transaction) => {
    const before = await transaction.deleteFrom("servers").where("ref", "=", ref).returning(STATE).executeTakeFirst();
    await transaction.deleteFrom("sidecar_reports").where("server_ref", "=", ref).execute();
    if (before?.document.connector) await transaction.deleteFrom("connectors").where("server_ref", "=", ref).execute();
    if (before && accessDigestIn(before.document.upstream)) await removeUpstreamSecrets(transaction, ref);
    await enqueueAuditEvents(transaction, ...serverChanges(ref, before));
  });
}

async function removeUpstreamSecrets(db: Database, ref: string): Promise<void> {
  await db.deleteFrom("upstream_secrets").where("server_ref", "=", ref).execute();
}
