import { FailureLogger, repeat, type Service } from "@scopeward/core";
import { splitRef } from "@scopeward/crds";
import type { Context } from "./context.ts";

const FULL_PASS_MS = 10 * 60_000;

export interface DriftRepair extends Service {
  readonly isFailing: boolean;
}

/**
 * Postgres sends no events, so its rows are compared with the resources: one that is missing, left over, or written by
 * anyone since the last look is reconciled. Now and then everything is.
 */
export function repairDrift({ catalog, inventory, queues, settings, log }: Context): DriftRepair {
  const outage = new FailureLogger(log, "Comparing Postgres with the cluster");
  const seen = { servers: new Map<string, string>(), clients: new Map<string, string>() };
  let fullPassAt = performance.now();

  async function compare(table: "servers" | "clients"): Promise<void> {
    const stamps = await catalog.rowVersions(table);
    for (const ref of inventory[table].refs()) if (!stamps.has(ref)) queues[table].add(ref);
    for (const [ref, stamp] of stamps)
      if (seen[table].get(ref) !== stamp || !inventory[table].get(ref)) queues[table].add(ref);
    const unwatched = [...stamps.keys()].filter(
      (ref) => settings.SCOPEWARD_WATCH_NAMESPACES?.includes(splitRef(ref).namespace) === false,
    );
    if (unwatched.length > 0)
      log.warn({ [table]: unwatched }, "taking out of force what is in namespaces that are no longer watched");
    seen[table] = stamps;
  }

  const loop = repeat(async () => {
    try {
      await compare("servers");
      await compare("clients");
      if (outage.isFailing || performance.now() - fullPassAt > FULL_PASS_MS) {
        for (const kind of ["servers", "clients", "policies"] as const)
          for (const ref of inventory[kind].refs()) queues[kind].add(ref);
        fullPassAt = performance.now();
      }
      outage.recovered();
    } catch (error) {
      outage.failed(error);
    }
    return settings.SCOPEWARD_DRIFT_INTERVAL;
  });
  return {
    stop: loop.stop,
    get isFailing() {
      return outage.isFailing;
    },
  };
}
