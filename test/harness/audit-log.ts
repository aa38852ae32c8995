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

/** Appends to the audit log as another replica would. Set `clock.now` to append at another time. */
export function openAuditLog(teardown: Teardown, databaseUrl: string) {
  const db = connect(databaseUrl);
  teardown.defer(() => db.destroy());
  const clock: { now?: number } = {};
  const masterKey = new MasterKey(MASTER_KEY);
  const metrics = new Metrics(createRegistry());
  const log = createLogger("test", "silent" as never);
  const auditLog = teardown.add(
    new AuditLog({ databaseUrl, db, masterKey, metrics, log, now: () => clock.now ?? Date.now() }),
  );
  const append = (events: Partial<AuditEventInput>[]) =>
    auditLog.append(events.map((event) => entryOf({ type: "call", ...event })));
  return { db, auditLog, clock, append };
}

/** Waits until the outbox is empty, and the usage counts include every event in the audit log. */
export async function untilAuditLogSettles(databaseUrl: string): Promise<void> {
  const behind = `select from audit_outbox union all select from audit_chains
    where split_part(head, '.', 6)::bigint > coalesce((select state::json->>chain from jobs where name = 'tally')::bigint, 0)`;
  await eventually(async () => expect(await query(databaseUrl, behind)).toEqual([]));
}

export const asAdminOf = (issuer: string) => ({ SCOPEWARD_ISSUER: issuer, SCOPEWARD_ADMIN_KEY: ADMIN_KEY });

export function scopewardAudit(issuer: string, ...args: string[]) {
  return run(SCOPEWARD, ["audit", ...args], { env: asAdminOf(issuer) });
}
