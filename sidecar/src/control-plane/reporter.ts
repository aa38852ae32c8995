import {
  coalesce,
  FailureLogger,
  type Logger,
  type SidecarReport,
  type UpstreamBinding,
  type UpstreamProblem,
} from "@scopeward/core";
import { findBinding } from "../platform/binding.ts";
import { Refusal } from "../platform/refusal.ts";
import type { FeedClient } from "./client.ts";
import type { ProtectedServer } from "./protected-server.ts";
import type { FeedState } from "./state.ts";

/** The report is repeated this often, because the server's binding may change, or the database may lose the report. */
const REPORT_EVERY_MS = 60_000;

export interface PinStatus {
  /** The pinned tools whose definitions have changed. */
  readonly changed: SidecarReport["changedTools"];
  /** Checks the server's pinned tools again, if that is due. */
  watch(server: ProtectedServer): void;
}

export interface UpstreamStatus {
  /** The same object for as long as the problem is the same. */
  readonly problem: UpstreamProblem | undefined;
  /** Checks the connection to a remote server, if that is due. */
  watch(server: ProtectedServer): void;
}

export interface ReportSources {
  pins: PinStatus;
  upstream: UpstreamStatus;
}

interface LastReport extends Pick<SidecarReport, "changedTools" | "upstreamProblem"> {
  server: ProtectedServer;
  binding?: UpstreamBinding;
  at: number;
}

/**
 * Returns a function that reports this sidecar's status to the auth server, if it has changed or is due. It is cheap to
 * call often.
 */
export function reporter(
  client: FeedClient,
  state: FeedState,
  sources: ReportSources,
  log: Logger,
): () => Promise<void> {
  const failures = new FailureLogger(log, "Reporting to the auth server");
  let last: LastReport | undefined;

  return coalesce(async () => {
    const { server } = state;
    if (server instanceof Refusal) return;
    const changedTools = sources.pins.changed;
    const upstreamProblem = sources.upstream.problem;
    const isDue =
      last?.server !== server ||
      last.changedTools !== changedTools ||
      last.upstreamProblem !== upstreamProblem ||
      performance.now() - last.at > REPORT_EVERY_MS;
    // The server starts after its sidecar, so look for its listening socket each time until it is found.
    if (!isDue && last?.binding !== "none") return;
    const { upstream } = server.document;
    const binding = upstream.kind === undefined ? await findBinding(upstream.port) : undefined;
    if (!isDue && binding === "none") return;
    try {
      const status = { binding, changedTools, upstreamProblem };
      await client.report({ policyVersion: server.document.version, ...status, readsOpaqueTokens: true });
      last = { server, ...status, at: performance.now() };
      failures.recovered();
    } catch (error) {
      failures.failed(error);
    }
  });
}
