import { hash, timingSafeEqual } from "node:crypto";
import type { Server } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { DRAIN, disableKeepAlive, type Logger, type ProbeRoutes } from "@scopeward/core";
import type { OpenRequest } from "../../pipeline/services.ts";
import type { ActiveList } from "../../platform/active-list.ts";
import { Refusal } from "../../platform/refusal.ts";
import type { SidecarSettings } from "../../platform/settings.ts";

export interface DrainOptions {
  server: Server;
  open: ActiveList<OpenRequest>;
  settings: SidecarSettings;
  log: Logger;
}

const POLL_MS = 25;

/**
 * The kubelet stops the server first and its sidecar last. So the server's preStop hook waits here: first until the
 * Service has removed the pod, and then until calls finish. The hook also runs before a container restart, so normal
 * service resumes afterwards.
 */
async function drain({ server, open, settings, log }: DrainOptions): Promise<void> {
  log.info("draining");
  const deadline = performance.now() + settings.SCOPEWARD_SHUTDOWN_GRACE;
  const restoreKeepAlive = disableKeepAlive(server);
  await sleep(Math.min(settings.SCOPEWARD_DRAIN_DELAY, settings.SCOPEWARD_SHUTDOWN_GRACE));
  do {
    for (const request of open) if (request.canEndWithoutLoss) request.fail(new Refusal("shutting_down"));
    server.closeIdleConnections();
    await sleep(POLL_MS);
  } while (open.size > 0 && performance.now() < deadline);
  server.closeIdleConnections();
  restoreKeepAlive();
}

export function drainRoutes(options: DrainOptions): ProbeRoutes {
  const key = options.settings.SCOPEWARD_DRAIN_KEY;
  if (!key) return {};
  const digestOf = (text: unknown): Buffer => hash("sha256", String(text), "buffer");
  // All the pod's containers share one drain.
  let draining: Promise<void> | undefined;
  return {
    [DRAIN.path]: async ({ headers }) => {
      if (!timingSafeEqual(digestOf(headers[DRAIN.header]), digestOf(key))) return { status: 403 };
      draining ??= drain(options).finally(() => {
        draining = undefined;
      });
      await draining;
      return { status: 200 };
    },
  };
}
