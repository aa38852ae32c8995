import { readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import { backoffMs, FailureLogger, type Logger, messageOf, type Service, StartupError } from "@scopeward/core";
import { Cluster, Redis } from "ioredis";
import type { RedisAddress } from "./url.ts";

export interface RedisConnection extends Service {
  isAvailable(): Promise<boolean>;
  /** Resolves to undefined if Redis is unavailable or the command fails. */
  attempt<T>(command: (client: Redis | Cluster) => Promise<T>): Promise<T | undefined>;
}

const TIMEOUT_MS = 1000;
/** After a command fails none is tried for this long, so a frozen Redis does not slow every request. */
const COOLDOWN_MS = 5000;

function tlsOf({ secure }: RedisAddress, caFile: string | undefined): ConnectionOptions | undefined {
  try {
    return caFile ? { ca: readFileSync(caFile) } : secure ? {} : undefined;
  } catch (error) {
    throw new StartupError(`SCOPEWARD_REDIS_CA_FILE cannot be read: ${messageOf(error)}`);
  }
}

/** While Redis is unavailable, a command fails at once and is not queued. */
function clientOf(address: RedisAddress, tls: ConnectionOptions | undefined): Redis | Cluster {
  const { topology, nodes, username, password, db, masterName, sentinelUsername, sentinelPassword } = address;
  const retry = (failures: number): number => Math.ceil(backoffMs(failures, 100, 2000));
  const common = { username, password, tls, commandTimeout: TIMEOUT_MS, connectTimeout: 5 * TIMEOUT_MS };
  if (topology === "cluster") {
    // Connect by host name and not by resolved address, so that the certificate matches.
    const dnsLookup = (host: string, done: (error: null, address: string) => void): void => done(null, host);
    return new Cluster(nodes, {
      redisOptions: common,
      enableOfflineQueue: false,
      clusterRetryStrategy: retry,
      dnsLookup,
    });
  }
  const direct = { ...common, db, enableOfflineQueue: false, retryStrategy: retry };
  if (topology === "single") return new Redis({ ...direct, ...nodes[0] });
  const sentinelTls = { sentinelTLS: tls, enableTLSForSentinelMode: tls !== undefined };
  return new Redis({
    ...direct,
    ...sentinelTls,
    sentinels: nodes,
    name: masterName,
    sentinelUsername,
    sentinelPassword,
    sentinelRetryStrategy: retry,
  });
}

/** Never waits for Redis: the auth server starts, and stays ready, without it. */
export function connectRedis(address: RedisAddress, caFile: string | undefined, log: Logger): RedisConnection {
  const client = clientOf(address, tlsOf(address, caFile));
  const failures = new FailureLogger(log, "Redis");
  client.on("error", (error) => failures.failed(error));
  let cooldownUntil = 0;
  client.on("ready", () => {
    cooldownUntil = 0;
    failures.recovered();
  });
  return {
    isAvailable: () =>
      client.ping().then(
        () => performance.now() >= cooldownUntil,
        () => false,
      ),
    attempt: async (command) => {
      if (client.status !== "ready" || performance.now() < cooldownUntil) return undefined;
      try {
        const result = await command(client);
        failures.recovered();
        return result;
      } catch (error) {
        cooldownUntil = performance.now() + COOLDOWN_MS;
        failures.failed(error);
        return undefined;
      }
    },
    stop: async () => client.disconnect(),
  };
}
