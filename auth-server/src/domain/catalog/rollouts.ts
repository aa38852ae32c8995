import type { SidecarReport } from "@scopeward/core";
import { sql } from "kysely";
import { NOW } from "../../platform/database/clock.ts";
import type { Database } from "../../platform/database/tables.ts";

/** The progress of a server's latest policy to its sidecars. */
export interface Rollout {
  ref: string;
  version: string;
  /** The generation of each ScopePolicy in that version, by uid. */
  sources: Record<string, number>;
  /** Each sidecar's latest report, by pod uid. */
  reports: Record<string, SidecarReport>;
}

const reports = sql<Rollout["reports"]>`(
  select coalesce(jsonb_strip_nulls(jsonb_object_agg(pod_uid, jsonb_build_object('policyVersion', policy_version, 'binding', binding, 'changedTools', changed_tools::jsonb, 'upstreamProblem', upstream_problem::jsonb))), '{}')
  from sidecar_reports where server_ref = servers.ref
)`;

export function rolloutOfServer(db: Database, ref: string): Promise<Rollout | undefined> {
  const query = db.selectFrom("servers").select(["ref", "version", "sources", reports.as("reports")]);
  return query.where("ref", "=", ref).executeTakeFirst();
}

/** The rollouts of the servers that use any generation of this ScopePolicy. */
export function rolloutsOfPolicy(db: Database, namespace: string, uid: string): Promise<Rollout[]> {
  const query = db.selectFrom("servers").select(["ref", "version", "sources", reports.as("reports")]);
  return query.where("namespace", "=", namespace).where(sql<boolean>`sources ? ${uid}`).execute();
}

export async function recordReport(
  db: Database,
  serverRef: string,
  podUid: string,
  report: SidecarReport,
  podName?: string,
): Promise<void> {
  const row = {
    pod_name: podName ?? null,
    policy_version: report.policyVersion,
    binding: report.binding ?? null,
    reads_opaque_tokens: report.readsOpaqueTokens ?? false,
    changed_tools: report.changedTools ? JSON.stringify(report.changedTools) : null,
    upstream_problem: report.upstreamProblem ? JSON.stringify(report.upstreamProblem) : null,
  };
  await db
    .insertInto("sidecar_reports")
    .values({ server_ref: serverRef, pod_uid: podUid, ...row })
    .onConflict((conflict) =>
      conflict
        .columns(["server_ref", "pod_uid"])
        .doUpdateSet({ ...row, reported_at: NOW })
        .where(
          sql`(sidecar_reports.policy_version, sidecar_reports.binding, sidecar_reports.reads_opaque_tokens, sidecar_reports.changed_tools, sidecar_reports.upstream_problem, sidecar_reports.pod_name)`,
          "is distinct from",
          sql`(excluded.policy_version, excluded.binding, excluded.reads_opaque_tokens, excluded.changed_tools, excluded.upstream_problem, excluded.pod_name)`,
        ),
    )
    .execute();
}

/** Keeps reports from the last minute, because their pods may be newer than the caller's list of pods. */
export async function deleteReports(db: Database, serverRef: string, podUids: string[]): Promise<void> {
  if (podUids.length === 0) return;
  await db
    .deleteFrom("sidecar_reports")
    .where("server_ref", "=", serverRef)
    .where("pod_uid", "in", podUids)
    .where("reported_at", "<", sql<Date>`now() - interval '1 minute'`)
    .execute();
}
