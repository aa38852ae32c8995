import type { Generated, GeneratedAlways, JSONColumnType } from "kysely";

/** The progress of a job that runs on one replica at a time. The row is also the job's lock. */
interface Jobs {
  name: string;
  state: string | null;
}

/** Calls in an hour. The reason is empty for those that were allowed. */
interface Traffic {
  hour: Date;
  server: string;
  reason: string;
  calls: string;
}

interface WebhookDeliveries {
  id: string;
  position: GeneratedAlways<string>;
  webhook: string;
  type: string;
  events: number;
  body: string;
  state: Generated<DeliveryState>;
  /** Attempts since the delivery was created or last redelivered. */
  tries: Generated<number>;
  attempts: JSONColumnType<DeliveryAttempt[], string | undefined>;
  created_at: Generated<Date>;
  /** While it is being sent, this is when another replica may take over. */
  due_at: Generated<Date>;
  expires_at: Date;
}

/** The tables typed as `object` are used only from raw SQL. */
export interface AuditTables {
  audit_chains: { chain: number; head: string };
  audit_keys: { id: string; sealed_key: Buffer };
  audit_streams: object;
  caller_slots: object;
  caller_days: object;
  /**
   * Maps each username and server name to the ids that it has had, with the last day on which the audit log shows that.
   */
  known_names: { kind: "subject" | "server"; name: string; value: string; day: Date };
  jobs: Jobs;
  traffic: Traffic;
  webhook_deliveries: WebhookDeliveries;
}

export type DeliveryState = "pending" | "delivered" | "failed";

export interface DeliveryAttempt {
  at: string;
  ms: number;
  status?: number;
  /** Absent if it was delivered. */
  error?: string;
}
