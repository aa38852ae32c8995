import { Counter, Gauge, Histogram, type Registry } from "prom-client";
import type { MemoryBudget } from "./memory/budget.ts";
import { type Reason, Refusal } from "./refusal.ts";

/**
 * The label for every tool that the MCPToolServer does not name exactly. Callers could otherwise create unlimited
 * labels.
 */
export const OTHER_TOOL = "(other)";

/** What the gauges read of the feed. */
interface FeedStatus {
  readonly server: { document: { version: string } } | Refusal;
  readonly revoked: { size: number };
  current(): unknown;
  silenceMs(): number;
}

export class Metrics {
  readonly #requests: Counter<"method" | "decision" | "reason">;
  readonly #interrupted: Counter<"reason">;
  readonly #routes: Counter<"route" | "decision">;
  readonly #proxied: Counter;
  readonly #dryRuns: Counter<"policy" | "rule" | "would">;
  readonly #duration: Histogram;
  readonly #toolCalls = { allowed: new Map([[OTHER_TOOL, 0]]), refused: new Map([[OTHER_TOOL, 0]]) };
  readonly auditEvents: Counter<"outcome">;
  readonly auditBuffer: Gauge;
  /** Set for a stdio server. */
  readProcessCounts: (() => Record<"assigned" | "spare" | "limit", number>) | undefined;
  readonly #processEnds: Counter<"reason">;
  /**
   * Allowed calls are counted here and added to the counter at each scrape, which keeps label hashing off the hot path.
   */
  readonly #allowed = new Map<string, number>();

  constructor(registry: Registry, state: FeedStatus, open: { size: number }, budget: MemoryBudget) {
    const registers = [registry];
    this.#requests = new Counter({
      name: "scopeward_sidecar_requests_total",
      help: "Requests that were allowed or refused.",
      labelNames: ["method", "decision", "reason"],
      registers,
      collect: () => {
        for (const [method, count] of this.#allowed)
          this.#requests.inc({ method, decision: "allowed", reason: "" }, count);
        this.#allowed.clear();
      },
    });
    this.#interrupted = new Counter({
      name: "scopeward_sidecar_interrupted_total",
      help: "Allowed requests whose response failed or was cut short.",
      labelNames: ["reason"],
      registers,
    });
    this.#routes = new Counter({
      name: "scopeward_sidecar_route_requests_total",
      help: "Requests for one of the server's `routes` that were `allowed` or `refused`, by its `pathPrefix`.",
      labelNames: ["route", "decision"],
      registers,
    });
    this.#proxied = new Counter({
      name: "scopeward_sidecar_passed_on_total",
      help: "Requests proxied to the replica that has their session or task, which decides and counts them.",
      registers,
    });
    this.#dryRuns = new Counter({
      name: "scopeward_sidecar_would_change_total",
      help: "Calls that a policy in Audit mode would have changed.",
      labelNames: ["policy", "rule", "would"],
      registers,
    });
    this.#duration = new Histogram({
      name: "scopeward_sidecar_upstream_duration_seconds",
      help: "Time from forwarding a request to the end of its response, for all but open-ended streams.",
      buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
      registers,
    });

    const toolCalls: Counter<"tool" | "decision"> = new Counter({
      name: "scopeward_sidecar_tool_calls_total",
      help: "Tool calls that were `allowed` or `refused`. A tool that the MCPToolServer does not name in full is `(other)`.",
      labelNames: ["tool", "decision"],
      registers,
      collect: () => {
        for (const [decision, counts] of Object.entries(this.#toolCalls)) {
          for (const [tool, count] of counts) toolCalls.inc({ tool, decision }, count);
          counts.clear();
        }
      },
    });
    this.auditEvents = new Counter({
      name: "scopeward_sidecar_audit_events_total",
      help: "Audit events that were `delivered` to the auth server, or `logged` because they could not be.",
      labelNames: ["outcome"],
      registers,
    });
    for (const outcome of ["delivered", "logged"]) this.auditEvents.inc({ outcome }, 0);
    this.auditBuffer = new Gauge({
      name: "scopeward_sidecar_audit_buffer_ratio",
      help: "How full the buffer of undelivered audit events is, from 0 to 1.",
      registers,
    });

    const processes: Gauge<"state"> = new Gauge({
      name: "scopeward_sidecar_processes",
      help: "Stdio processes that are `assigned` to callers or `spare`, and their `limit`.",
      labelNames: ["state"],
      registers,
      collect: () => {
        for (const [state, count] of Object.entries(this.readProcessCounts?.() ?? {})) processes.set({ state }, count);
      },
    });
    this.#processEnds = new Counter({
      name: "scopeward_sidecar_process_ends_total",
      help: "Assigned stdio processes that ended. A reason that begins with `process_` is a failure.",
      labelNames: ["reason"],
      registers,
    });

    const gauge = (name: string, help: string, read: () => number): void => {
      const metric: Gauge = new Gauge({
        name: `scopeward_sidecar_${name}`,
        help,
        registers,
        collect: () => metric.set(read()),
      });
    };
    gauge("open_requests", "Requests and streams in progress.", () => open.size);
    gauge("memory_budget_bytes", "The memory that requests in progress may take.", () => budget.limitBytes);
    gauge("memory_budget_used_bytes", "How much of that they take now.", () => budget.usedBytes);
    gauge("ready", "1 while the sidecar has a policy that it can trust.", () =>
      Number(!(state.current() instanceof Refusal)),
    );
    gauge(
      "feed_silence_seconds",
      "Time since the last heartbeat from the auth server.",
      () => state.silenceMs() / 1000,
    );
    gauge("revocations", "Revocations held in memory.", () => state.revoked.size);
    const policy: Gauge<"version"> = new Gauge({
      name: "scopeward_sidecar_policy_info",
      help: "1, with the version of the policy in force as a label.",
      labelNames: ["version"],
      registers,
      collect: () => {
        policy.reset();
        if (!(state.server instanceof Refusal)) policy.set({ version: state.server.document.version }, 1);
      },
    });
  }

  countAllowed(method: string): void {
    this.#allowed.set(method, (this.#allowed.get(method) ?? 0) + 1);
  }

  countToolCall(tool: string, decision: "allowed" | "refused"): void {
    const counts = this.#toolCalls[decision];
    counts.set(tool, (counts.get(tool) ?? 0) + 1);
  }

  countRefused(method: string, reason: Reason): void {
    this.#requests.inc({ method, decision: "refused", reason });
  }

  countRoute(route: string, decision: "allowed" | "refused"): void {
    this.#routes.inc({ route, decision });
  }

  countDryRun(policy: string, rule: string, would: string): void {
    this.#dryRuns.inc({ policy, rule, would });
  }

  countProcessEnd(reason: string): void {
    this.#processEnds.inc({ reason });
  }

  countProxied(): void {
    this.#proxied.inc();
  }

  countInterrupted(reason: Reason): void {
    this.#interrupted.inc({ reason });
  }

  observeDuration(ms: number): void {
    this.#duration.observe(ms / 1000);
  }
}
