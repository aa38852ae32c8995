import type { IncomingHttpHeaders } from "node:http";
import * as z from "zod";
import type { Service } from "../lifecycle.ts";
import type { Logger } from "../logging.ts";

export type SpanAttributes = Record<string, string | number | undefined>;

export interface Span {
  /** For a request that this one causes. */
  readonly traceparent: string;
  /** `failure` says why, where the fault is not the caller's. */
  end(name: string, attributes: SpanAttributes, failure?: string): void;
}

export interface SpanOptions {
  /** An MCP message's `_meta`. The trace that it names is the span's if the headers name none, and is linked otherwise. */
  meta?: Record<string, unknown>;
  /** On the clock of `performance.now`. */
  startTime?: number;
}

/** Stopping it sends the spans that are left. */
export interface Tracing extends Service {
  /** With headers it is the span of a request, in the trace that they name. */
  start(headers?: IncomingHttpHeaders, options?: SpanOptions): Span;
}

const endpoint = z.string().optional();

/** Clusters set these for every pod, so a value that cannot be used costs the traces and not the start. */
export const tracingSettings = z.object({
  OTEL_EXPORTER_OTLP_ENDPOINT: endpoint.describe("An OTLP collector, over HTTP. With it, traces are sent."),
  OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: endpoint.describe("The whole URL for traces, in place of that."),
  OTEL_EXPORTER_OTLP_PROTOCOL: z
    .string()
    .default("http/protobuf")
    .describe("`http/protobuf` or `http/json`. With any other there are no traces, and the log says so."),
  OTEL_TRACES_SAMPLER: z
    .string()
    .default("parentbased_always_on")
    .describe("`always_on`, `always_off` or `traceidratio`, each also with `parentbased_` before it."),
  OTEL_TRACES_SAMPLER_ARG: z.string().default("1").describe("The share of traces that a ratio keeps, from 0 to 1."),
});

export type TracingSettings = z.output<typeof tracingSettings>;

/** OpenTelemetry is loaded only where there is a collector. */
export async function startTracing(name: string, settings: TracingSettings, log: Logger): Promise<Tracing | undefined> {
  if (!settings.OTEL_EXPORTER_OTLP_ENDPOINT && !settings.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT) return undefined;
  return (await import("./open-telemetry.ts")).startOpenTelemetry(name, settings, log);
}
