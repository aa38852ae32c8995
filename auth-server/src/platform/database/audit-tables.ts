import type { Generated, GeneratedAlways, JSONColumnType } from "kysely";

/** Where a job that runs once across replicas has got to. Its row is its lock. */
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
  /** Since it was made, or was last asked for again. */
  tries: Generated<number>;
  attempts: JSONColumnType<DeliveryAttempt[], string | undefined>;
  created_at: Generated<Date>;
  /** While it is being sent, this is when another replica may take over. */
  due_at: Generated<Date>;
  expires_at: Date;
}

/** Those with no columns here are read and written in plain SQL. */
export interface AuditTables {
  audit_chains: { chain: number; head: string };
  audit_keys: { id: string; sealed_key: Buffer };
  audit_streams: object;
  caller_slots: object;
  caller_days: object;
  /** What each username and server's name has stood for, and the last day on which the trail says so. */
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
