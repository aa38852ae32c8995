import { FailureLogger, repeat, type Service } from "@scopeward/core";
import { splitRef } from "@scopeward/crds";
import type { Context } from "./context.ts";

const RESYNC_MS = 10 * 60_000;

export interface DriftRepair extends Service {
  readonly isFailing: boolean;
}

/**
 * Polls Postgres, which sends no change events, and compares its rows with the resources. A resource is queued if its
 * row is missing, left over, or was written since the last poll. Every resource is queued every ten minutes, and after
 * an outage.
 */
export function repairDrift({
  catalog,
  clusterCache,
  queues,
  settings,
  log,
}: Pick<Context, "catalog" | "clusterCache" | "queues" | "settings" | "log">): DriftRepair {
  const failureLog = new FailureLogger(log, "Comparing Postgres with the cluster");
  const seen = { servers: new Map<string, string>(), clients: new Map<string, string>() };
  let resyncedAt = performance.now();

  async function compare(table: "servers" | "clients"): Promise<void> {
    const rowVersions = await catalog.rowVersions(table);
    for (const ref of clusterCache[table].refs()) if (!rowVersions.has(ref)) queues[table].add(ref);
    for (const [ref, stamp] of rowVersions)
      if (seen[table].get(ref) !== stamp || !clusterCache[table].get(ref)) queues[table].add(ref);
    const unwatched = [...rowVersions.keys()].filter(
      (ref) => settings.SCOPEWARD_WATCH_NAMESPACES?.includes(splitRef(ref).namespace) === false,
    );
    if (unwatched.length > 0)
      log.warn({ [table]: unwatched }, "unregistering resources in namespaces that are no longer watched");
    seen[table] = rowVersions;
  }

  const loop = repeat(async () => {
    try {
      await compare("servers");
      await compare("clients");
      if (failureLog.isFailing || performance.now() - resyncedAt > RESYNC_MS) {
        for (const kind of ["servers", "clients", "policies"] as const)
          for (const ref of clusterCache[kind].refs()) queues[kind].add(ref);
        resyncedAt = performance.now();
      }
      failureLog.recovered();
    } catch (error) {
      failureLog.failed(error);
    }
    return settings.SCOPEWARD_DRIFT_INTERVAL;
  });
  return {
    stop: loop.stop,
    get isFailing() {
      return failureLog.isFailing;
    },
  };
}
