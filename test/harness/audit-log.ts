import { type AuditEventInput, createLogger, createRegistry, type Teardown } from "@scopeward/core";
import { expect } from "vitest";
import { AuditLog } from "../../auth-server/src/audit/audit-log.ts";
import { entryOf } from "../../auth-server/src/audit/entry.ts";
import { connect } from "../../auth-server/src/platform/database/connection.ts";
import { MasterKey } from "../../auth-server/src/platform/keys/master-key.ts";
import { Metrics } from "../../auth-server/src/platform/metrics.ts";
import { run, SCOPEWARD } from "./process.ts";
import { eventually, query } from "./scratch.ts";
import { ADMIN_KEY, MASTER_KEY } from "./stack.ts";

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** Appends as one more replica would, and with `clock.now` set, as it would have then. */
export function openAuditLog(teardown: Teardown, databaseUrl: string) {
  const db = connect(databaseUrl);
  teardown.defer(() => db.destroy());
  const clock: { now?: number } = {};
  const masterKey = new MasterKey(MASTER_KEY);
  const [metrics, log] = [new Metrics(createRegistry()), createLogger("test", "silent" as never)];
  const trail = teardown.add(
    new AuditLog({ databaseUrl, db, masterKey, metrics, log, now: () => clock.now ?? Date.now() }),
  );
  const append = (events: Partial<AuditEventInput>[]) =>
    trail.append(events.map((event) => entryOf({ type: "call", ...event })));
  return { db, trail, clock, append };
}

/** Until all that was announced is chained, and all that is chained is counted. */
export async function untilAuditLogSettles(databaseUrl: string): Promise<void> {
  const behind = `select from audit_outbox union all select from audit_chains
    where split_part(head, '.', 6)::bigint > coalesce((select state::json->>chain from jobs where name = 'tally')::bigint, 0)`;
  await eventually(async () => expect(await query(databaseUrl, behind)).toEqual([]));
}

export const asAdminOf = (issuer: string) => ({ SCOPEWARD_ISSUER: issuer, SCOPEWARD_ADMIN_KEY: ADMIN_KEY });

export function scopewardAudit(issuer: string, ...args: string[]) {
  return run(SCOPEWARD, ["audit", ...args], { env: asAdminOf(issuer) });
}
