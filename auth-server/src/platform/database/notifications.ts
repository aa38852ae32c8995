import { FailureLogger, type Logger, pause, repeat, type Service } from "@scopeward/core";
import pg from "pg";
import { CONNECT_TIMEOUT_MS } from "./connection.ts";

const RECONNECT_MS = 1000;
/**
 * The interval of a liveness query. TCP keep-alive is not enough, because a proxy can answer it for a dead connection.
 */
const CHECK_MS = 5000;

export type Channel = "scopeward_feed" | "scopeward_reports";

/** Notifications are lost while the connection is down, and behind a pooler: whoever uses this must also poll. */
export function subscribe(url: string, channel: Channel, log: Logger, onNotified: (payload: string) => void): Service {
  const failures = new FailureLogger(log, "Listening to Postgres");
  return repeat(async (signal) => {
    const client = new pg.Client({
      connectionString: url,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: CONNECT_TIMEOUT_MS,
    });
    const lost = new AbortController();
    const over = AbortSignal.any([signal, lost.signal]);
    client.on("error", () => lost.abort()).on("end", () => lost.abort());
    client.on("notification", ({ payload = "" }) => onNotified(payload));
    try {
      await client.connect();
      await client.query(`listen ${channel}`);
      failures.recovered();
      for (; !signal.aborted; await pause(CHECK_MS, over)) await client.query("select 'listening'");
    } catch (error) {
      if (!signal.aborted) failures.failed(error);
    }
    void client.end().catch(() => undefined);
    client.connection.stream.destroy();
    return RECONNECT_MS;
  });
}
